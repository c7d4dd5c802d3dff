/* What a routine needs on either compiler. An int has 16 bits on one and 32 on the other, so every
   result that could tell them apart is cast. */
#include <stdint.h>

#ifdef __SDCC
#define FAR __xdata
#define REENTRANT __reentrant
#else
#define FAR
#define REENTRANT
#endif

/* Comes from the caller's seed, so that neither compiler can work an answer out beforehand. */
uint32_t draw(void);
void answer(uint32_t value);
void routine(void);
