#include <stdio.h>

int main(void) {
    int inside = 0, total = 0;
    for (int j = 0; j <= 199; j++)
        for (int i = 0; i <= 299; i++) {
            _Decimal64 a = i * .01DD - 2.005DD, b = j * .01DD - .995DD, x = 0, y = 0;
            int k = 0;
            for (; k < 100; k++) {
                _Decimal64 u = x * x, v = y * y;
                if (u + v > 4) break;
                y = 2 * x * y + b;
                x = u - v + a;
            }
            inside += k == 100;
            total += k;
        }
    printf("%f %d\n", inside * .0001, total);
}
