#include <stdio.h>

int main(void) {
    float temperature = 0, heating = 0, starts = 0, low = 0, fair = 0, high = 0, highest = 0;
    for (int pass = 0; pass < 15000000; pass++) {
        float time = pass, heat = (time - (int)(time / 64) * 64.0f - 32) / 256;
        temperature += heat + heating * 0.5f - 0.25f;
        if (temperature < 40 && heating == 0) heating = 1, starts += 1;
        if (temperature > 60) heating = 0;
        if (temperature <= 45) low += 1;
        else if (temperature <= 55) fair += 1;
        else high += 1;
        highest = temperature > highest ? temperature : highest;
    }
    printf("%f\n%f\n%f\n%f\n%f\n", starts, low, fair, high, highest);
}
