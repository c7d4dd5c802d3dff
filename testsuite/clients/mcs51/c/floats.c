/* sdcc's software floats. They do not round as IEEE 754 does, so every result here fits in 24 bits. */
#include "routine.h"

static void bits(float value) {
    union {
        float value;
        uint32_t bits;
    } both;
    both.value = value;
    /* The two libraries may disagree on the sign of 0. */
    answer(value == 0 ? 0 : both.bits);
}

void routine(void) {
    for (uint8_t i = 0; i < 16; i++) {
        float left = (float)((int16_t)draw() >> 5) / 8;
        float right = (float)((int16_t)draw() >> 5 | 1) * 0.25f;
        float product = left * right;
        bits(left + right);
        bits(left - right);
        bits(product);
        bits(product / right);
        answer((int32_t)product);
        answer((left < right) + 2 * (product / right == left));
    }
}
