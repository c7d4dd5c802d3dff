/* Checksums, long and signed arithmetic, and BCD. */
#include "routine.h"

static FAR uint8_t message[64];

static uint16_t crc16(const uint8_t *bytes, uint8_t count) {
    uint16_t crc = 0xFFFF;
    while (count--) {
        crc ^= *bytes++;
        for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xA001 : crc >> 1;
    }
    return crc;
}

static uint32_t crc32(const uint8_t *bytes, uint8_t count) {
    uint32_t crc = 0xFFFFFFFF;
    while (count--) {
        crc ^= *bytes++;
        for (uint8_t bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (0xEDB88320 & -(crc & 1));
    }
    return ~crc;
}

static uint32_t to_bcd(uint32_t number) {
    uint32_t bcd = 0;
    for (uint8_t shift = 0; shift < 32; shift += 4, number /= 10) bcd |= number % 10 << shift;
    return bcd;
}

static uint32_t from_bcd(uint32_t bcd) {
    uint32_t number = 0;
    for (uint8_t digit = 0; digit < 8; digit++, bcd <<= 4) number = number * 10 + (bcd >> 28);
    return number;
}

static void unsigned_pair(uint32_t left, uint32_t right) {
    answer(left * right);
    answer(left / right);
    answer(left % right);
    answer(left << (right & 31));
    answer(from_bcd(to_bcd(left)));
    answer(to_bcd(right));
}

static void signed_pair(int32_t left, int16_t right) {
    answer(left / right);
    answer(left % right);
    answer(left >> (right & 31));
    answer((int32_t)(int16_t)left * right);
    answer((int32_t)((int8_t)left * (int8_t)right));
    answer((int32_t)((int16_t)left / right));
    answer((left < right) + 2 * ((int8_t)left >= (int8_t)right) + 4 * ((int16_t)left > right));
}

void routine(void) {
    for (uint8_t i = 0; i < sizeof message; i++) message[i] = (uint8_t)draw();
    /* One pointer is into external RAM, and the other into code memory. */
    answer(crc16(message, sizeof message));
    answer(crc32(message, sizeof message));
    answer(crc16((const uint8_t *)"123456789", 9));
    answer(crc32((const uint8_t *)"123456789", 9));
    for (uint8_t shift = 0; shift < 32; shift += 2) {
        uint32_t left = draw();
        uint32_t right = draw() >> shift | 1;
        unsigned_pair(left, right);
        /* Never 0 or -1, by which a division is undefined or may overflow. */
        signed_pair((int32_t)left, (int16_t)(right & 0xFFFD));
    }
}
