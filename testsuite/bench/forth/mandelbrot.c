#include <stdio.h>

int main(void) {
    float total = 0;
    for (int row = 0; row < 640; row++) {
        for (int column = 0; column < 768; column++) {
            float cx = column / 256.0f - 2, cy = row / 256.0f - 1.25f, x = 0, y = 0;
            for (int pass = 0; pass < 100; pass++) {
                float next = x * x - y * y + cx;
                y = x * y * 2 + cy;
                x = next;
                total += 1;
                if (x * x + y * y > 4) break;
            }
        }
    }
    printf("%f\n", total);
}
