#include <math.h>
#include <stdio.h>

int main(void) {
    int x = 1;
    double total = 0, reading = 2000;
    for (int round = 1; round <= 400; round++) {
        double sum = 0;
        for (int i = 1; i <= 1000; i++) {
            x = (x * 75 + 74) % 65521;
            reading = reading * .7 + (x & 4095) * .3 + round * .0137;
            sum += 1 / (.00335 + log(reading / 2048) / 3950) - 273.15;
            sum += 6.11 * exp(reading * .0012) + sqrt(reading * .244) + sin(reading * .00153);
        }
        total += sum / 1000;
    }
    printf("%f\n", total);
}
