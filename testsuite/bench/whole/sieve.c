#include <stdio.h>

unsigned char flag[8192];

int main(void) {
    int count = 0, sum = 0;
    for (int round = 1; round <= 600; round++) {
        for (int i = 2; i <= 8191; i++) flag[i] = 1;
        count = 0;
        for (int i = 2; i <= 8191; i++) {
            if (!flag[i]) continue;
            count++;
            for (int k = i + i; k <= 8191; k += i) flag[k] = 0;
        }
        sum += count;
    }
    printf("%d %d\n", count, sum);
}
