/* Gives a routine its seed and takes its answers: through external RAM on the 8051, or as a command. */
#include "routine.h"

static uint32_t state;

uint32_t draw(void) {
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}

static void put(uint8_t byte);

void answer(uint32_t value) {
    for (uint8_t left = 4; left; left--, value >>= 8) put((uint8_t)value);
}

#ifdef __SDCC
static __xdata uint8_t *next = (__xdata uint8_t *)OUTPUT;

static void put(uint8_t byte) { *next++ = byte; }

void main(void) {
    __xdata uint8_t *end = (__xdata uint8_t *)END;
    state = *next;
    routine();
    end[0] = (uint16_t)next >> 8;
    end[1] = (uint8_t)(uint16_t)next;
    ((void (*)(void))LEAVE)();
}
#else
#include <stdio.h>
#include <stdlib.h>

static void put(uint8_t byte) { printf("%d\n", byte); }

int main(int count, char **arguments) {
    if (count != 2) return 2;
    state = (uint32_t)atoi(arguments[1]);
    routine();
    return 0;
}
#endif
