#include <stdio.h>

static int common_factor(int a, int b) {
    while (b != 0) {
        int rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

int main(void) {
    int count = 0, sum = 0;
    for (int p = 1; p <= 900; p++)
        for (int q = 1; q <= 900; q++)
            if (common_factor(p, q) == 1) {
                count++;
                for (int value = p * q; value > 0; value /= 10) sum += value % 10;
            }
    printf("%d %d\n", count, sum);
}
