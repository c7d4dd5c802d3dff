#include <stdio.h>

int main(void) {
    _Decimal64 kp = 2.4DD, ki = .35DD, kd = .8DD, dt = .05DD, goal = 20, sum = 0, last = 0, x = 0, y = 0;
    for (int round = 1; round <= 1500; round++) {
        goal = 80 - goal;
        for (int i = 1; i <= 600; i++) {
            _Decimal64 error = goal - y;
            sum = sum + error * dt;
            _Decimal64 drive = kp * error + ki * sum + kd * (error - last) / dt;
            last = error;
            if (drive > 100) drive = 100;
            if (drive < 0) drive = 0;
            x = x + (drive - x) * dt / 1.7DD;
            y = y + (x - y) * dt / 4.2DD;
        }
    }
    printf("%f %f\n", (double)y, (double)sum);
}
