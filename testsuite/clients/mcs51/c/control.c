/* A sort of structures, a jump table, function pointers and recursion. */
#include "routine.h"

struct batch {
    int16_t weight;
    uint8_t bin;
    uint32_t serial;
};

#define BATCHES 20
static FAR struct batch batches[BATCHES];

static void sort(void) {
    struct batch held;
    for (uint8_t sorted = 1; sorted < BATCHES; sorted++) {
        uint8_t gap = sorted;
        held = batches[sorted];
        for (; gap && batches[gap - 1].weight > held.weight; gap--) batches[gap] = batches[gap - 1];
        batches[gap] = held;
    }
}

/* Dense enough for sdcc to use JMP @A+DPTR. */
static uint16_t step(uint8_t order, uint16_t value) {
    switch (order) {
    case 0: return value + 77;
    case 1: return value ^ 0x5AA5;
    case 2: return value << 3 | value >> 13;
    case 3: return ~value;
    case 4: return value * 31;
    case 5: return value - (value >> 4);
    case 6: return value << 8 | value >> 8;
    case 7: return value / 3 + 1000;
    case 8: return value | 0x0810;
    case 9: return -value;
    default: return value + order;
    }
}

static uint16_t common_divisor(uint16_t left, uint16_t right) REENTRANT {
    return right ? common_divisor(right, left % right) : left;
}

static uint16_t paths(uint16_t across, uint16_t down) REENTRANT {
    across &= 7;
    down &= 3;
    return across && down ? paths(across - 1, down) + paths(across, down - 1) : 1;
}

static uint16_t distance(uint16_t from, uint16_t to) REENTRANT { return from < to ? to - from : from - to; }

static uint16_t (*const measures[])(uint16_t, uint16_t) REENTRANT = {common_divisor, paths, distance};

void routine(void) {
    uint16_t value = (uint16_t)draw();
    for (uint8_t i = 0; i < BATCHES; i++) {
        batches[i].weight = (int16_t)draw();
        batches[i].bin = i;
        batches[i].serial = draw();
    }
    sort();
    for (uint8_t i = 0; i < BATCHES; i++) {
        answer((int32_t)batches[i].weight);
        answer(batches[i].serial + batches[i].bin);
        value = step(batches[i].bin % 11, value);
        answer(value);
        answer(measures[i % 3](value, (uint16_t)draw()));
    }
}
