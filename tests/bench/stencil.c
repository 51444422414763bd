/* stencil SIDE SWEEPS: Jacobi's method with OpenMP, which has a barrier after each sweep. */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    const long side = argc == 3 ? strtol(argv[1], NULL, 10) : 0;
    double *const grids = side > 2 ? calloc((size_t)(2 * side * side), sizeof *grids) : NULL;
    if (!grids)
        return 2;
    for (long i = 0; i < 2 * side * side; i++)
        grids[i] = (double)(i % (side * side) % 101 + 1);
    for (long sweep = strtol(argv[2], NULL, 10); sweep > 0; sweep--) {
        const double *const from = grids + sweep % 2 * side * side;
        double *const to = grids + (1 - sweep % 2) * side * side;
#pragma omp parallel for
        for (long y = 1; y < side - 1; y++) {
            for (long i = y * side + 1; i < (y + 1) * side - 1; i++)
                to[i] = (from[i - 1] + from[i + 1] + from[i - side] + from[i + side]) / 4;
        }
    }
    printf("%.6f\n", grids[side * side / 2 + side / 2]);
    free(grids);
    return 0;
}
