#include <stdio.h>

_Decimal64 correction[17];

static _Decimal64 degrees(int count, int round) {
    _Decimal64 v = count * .00503DD + round * .001DD;
    _Decimal64 t = (((.000981DD * v - .0123DD) * v + .0786DD) * v + 25.08DD) * v + .013DD;
    int k = count / 256;
    return t + correction[k] + (correction[k + 1] - correction[k]) * (count / 256.DD - k);
}

int main(void) {
    _Decimal64 mean = 0, highest = 0;
    for (int k = 0; k <= 16; k++) correction[k] = k * (16 - k) / 37.DD;
    for (int round = 1; round <= 200; round++) {
        mean = 0;
        for (int count = 0; count <= 4095; count++) {
            _Decimal64 t = degrees(count, round);
            mean = mean + t / 4096;
            if (t > highest) highest = t;
        }
    }
    printf("%f %f\n", (double)mean, (double)highest);
}
