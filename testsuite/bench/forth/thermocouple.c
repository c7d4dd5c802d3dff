#include <stdio.h>

static float degrees(float x) {
    float sum = -1.052755E-8f * x + 1.057734E-6f;
    sum = ((sum * x - 4.41303E-5f) * x + 9.804036E-4f) * x - 1.228034E-2f;
    sum = ((sum * x + 8.31527E-2f) * x - .2503131f) * x + 7.860106E-2f;
    return (sum * x + 25.08355f) * x;
}

int main(void) {
    float total = 0;
    for (int sweep = 0; sweep < 6000; sweep++) {
        float sum = 0;
        for (int step = 0; step < 2000; step++) {
            float value = degrees(sweep * .0001f + step * .01f);
            value = value > 20 ? value : 20;
            sum += value < 450 ? value : 450;
        }
        total += sum / 2000;
    }
    printf("%f\n", total / 6000);
}
