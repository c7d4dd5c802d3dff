#include <stdio.h>

_Decimal64 tap[16], sample[16];

int main(void) {
    _Decimal64 smooth = 0, peak = 0;
    int x = 1, at = 0;
    for (int k = 0; k <= 15; k++) tap[k] = (k + 1) * (16 - k) / 816.DD;
    for (int round = 1; round <= 250; round++)
        for (int i = 1; i <= 1000; i++) {
            x = (x * 75 + 74) % 65521;
            at = (at + 1) & 15;
            sample[at] = (x & 4095) * .00122DD;
            _Decimal64 y = 0;
            for (int k = 0; k <= 15; k++) y = y + tap[k] * sample[(at + k) & 15];
            smooth = smooth + (y - smooth) * .02DD;
            if (y > peak) peak = y;
        }
    printf("%f %f\n", (double)smooth, (double)peak);
}
