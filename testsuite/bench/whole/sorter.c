#include <stdio.h>

int bin[8];

int main(void) {
    int x = 7, y = 0, state = 0, timer = 0, weight = 0, parcels = 0, rejects = 0, check = 0;
    for (int round = 1; round <= 2000; round++)
        for (int i = 1; i <= 1000; i++) {
            x = (x * 109 + 89) & 511;
            y = (y + x + round) & 1023;
            switch (state) {
            case 0:
                if ((y & 3) == 0) state = 1, timer = 0, weight = 0;
                break;
            case 1:
                weight += y & 63;
                if (++timer >= 4) state = 2;
                break;
            case 2:
                bin[weight / 32]++, parcels++, check ^= weight, state = 0;
                if (weight > 180 || weight < 40) state = 3, timer = 3;
                break;
            case 3:
                if (--timer == 0) rejects++, state = 0;
            }
        }
    printf("%d %d %d %d %d\n", parcels, rejects, bin[0], bin[5], check);
}
