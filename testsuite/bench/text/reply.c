#include <stdio.h>

char command[61] = "set valve 12 to 75 percent, then report", reply[61];

static int digit(int value) { return value + (value > 9 ? 55 : 48); }

int main(void) {
    int total = 0;
    for (int round = 1; round <= 300000; round++) {
        command[11] = '0' + round % 10;
        int sum = 0;
        for (int i = 0; i < 39; i++) {
            int c = command[i];
            if (c >= 'a') c -= 32;
            reply[i] = c, sum = (sum + c) & 255;
        }
        reply[39] = digit(sum / 16), reply[40] = digit(sum & 15);
        total += reply[39] + reply[40] + reply[sum % 39];
    }
    printf("%d\n", total);
}
