#include <stdio.h>

int a[251];

int main(void) {
    int n = 250, x = 1, sum = 0;
    for (int round = 1; round <= 700; round++) {
        for (int i = 1; i <= n; i++) a[i] = x = (x * 75 + 74) % 65537;
        for (int i = 2; i <= n; i++) {
            int held = a[i], j = i - 1;
            for (; j >= 1 && a[j] > held; j--) a[j + 1] = a[j];
            a[j + 1] = held;
        }
        sum += a[125];
    }
    printf("%d %d %d\n", a[1], a[n], sum);
}
