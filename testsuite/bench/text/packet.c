#include <stdio.h>

char packet[61] = ">07,1234,567,89,4095,0,31,2048,77,650*";

int main(void) {
    int sum = 0, checks = 0, fields = 0;
    for (int round = 1; round <= 400000; round++) {
        packet[2] = '0' + round % 10;
        int value = 0, check = 0, i = 1, c;
        do {
            check ^= c = packet[i++];
            if (c >= '0') {
                value = value * 10 + c - '0';
                continue;
            }
            sum = (sum + value) & 32767, value = 0, fields++;
        } while (c != '*');
        checks += check;
    }
    printf("%d %d %d\n", sum, checks, fields);
}
