#include <stdio.h>

unsigned char ring[1024];

int main(void) {
    int x = 1, head = 0, tail = 0, sum = 0;
    for (int round = 1; round <= 60000; round++) {
        for (int i = 1; i <= 100; i++) {
            ring[head] = x = (x * 13 + 7) & 255;
            head = (head + 1) & 1023;
        }
        for (; tail != head; tail = (tail + 1) & 1023) sum = (sum + ring[tail]) & 32767;
    }
    printf("%d %d\n", sum, head);
}
