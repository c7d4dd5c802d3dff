#include <stdio.h>

int frame[201];

static int add_byte(int crc, int byte) {
    crc ^= byte;
    for (int bit = 1; bit <= 8; bit++) {
        int low = crc & 1;
        crc /= 2;
        if (low == 1) crc ^= 40961;
    }
    return crc;
}

int main(void) {
    int crc = 0, sum = 0;
    for (int i = 0; i <= 200; i++) frame[i] = i * 37 & 255;
    for (int round = 1; round <= 5000; round++) {
        crc = 65535;
        for (int i = 0; i <= 200; i++) crc = add_byte(crc, frame[i]);
        frame[0] = crc & 255;
        frame[1] = crc / 256;
        sum ^= crc;
    }
    printf("%d %d\n", crc, sum);
}
