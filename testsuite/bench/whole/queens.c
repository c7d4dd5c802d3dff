#include <stdio.h>

enum { N = 11 };
int queen[13], column[13], up[25], down[25];

static void mark(int row, int k, int taken) { column[k] = up[row + k] = down[row - k + N] = taken; }

int main(void) {
    int row = 1, solutions = 0, placed = 0;
    for (;;) {
        int k = ++queen[row];
        if (k > N) {
            if (--row == 0) break;
            mark(row, queen[row], 0);
        } else if (column[k] + up[row + k] + down[row - k + N] > 0) {
            continue;
        } else if (row == N) {
            solutions++;
        } else {
            mark(row, k, 1);
            queen[++row] = 0;
            placed++;
        }
    }
    printf("%d %d\n", solutions, placed);
}
