/* Runs a kernel's loop over arrays of any layout and type, a block at a time, on several threads.
 * The threads live for one call, so there is nothing that a fork could leave behind or that two callers share. */
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

#define SHARE (8 * BLOCK) /* the points that a thread takes at a time */
#define MOST_THREADS 64

typedef void loop(int64_t, const double *const *, double *const *, const double *);

/* `layout` is the shape, and then for each input and each output its address, type and strides. */
typedef struct {
    loop *kernel;
    int64_t size, axes, inputs, outputs, threads, in_place, layout[];
} job;

typedef struct {
    const job *job;
    const double *fixed;
    int64_t next;
} progress;

#define READ(code, type) \
    case code: \
        if (stride == sizeof(type)) for (int64_t i = 0; i < n; i++) to[i] = ((const type *)from)[i]; \
        else for (int64_t i = 0; i < n; i++) to[i] = *(const type *)(from + i * stride); \
        break;
#define WRITE(code, type) \
    case code: \
        if (stride == sizeof(type)) for (int64_t i = 0; i < n; i++) ((type *)to)[i] = from[i]; \
        else for (int64_t i = 0; i < n; i++) *(type *)(to + i * stride) = from[i]; \
        break;

/* The types are numbered as in loop.py. */
static void read_run(double *restrict to, const char *from, int64_t stride, int64_t type, int64_t n) {
    switch (type) {
        READ(0, double) READ(1, float) READ(2, uint8_t) READ(3, uint16_t) READ(4, uint32_t)
        READ(5, uint64_t) READ(6, int8_t) READ(7, int16_t) READ(8, int32_t) READ(9, int64_t)
    }
}

static void write_run(const double *restrict from, char *to, int64_t stride, int64_t type, int64_t n) {
    switch (type) { WRITE(0, double) WRITE(1, float) WRITE(2, uint8_t) }
}

static char *address(const job *j, const int64_t *array, int64_t index) {
    char *place = (char *)(intptr_t)array[0];
    for (int64_t axis = j->axes - 1; axis > 0; index /= j->layout[axis--]) place += index % j->layout[axis] * array[2 + axis];
    return place + index * array[2];
}

static void copy(const job *j, const int64_t *array, int64_t start, int64_t n, double *buffer, int reading) {
    int64_t row = j->layout[j->axes - 1], stride = array[1 + j->axes];
    for (int64_t done = 0, run = row - start % row; done < n; done += run, run = row) {
        if (run > n - done) run = n - done;
        if (reading) read_run(buffer + done, address(j, array, start + done), stride, array[1], run);
        else write_run(buffer + done, address(j, array, start + done), stride, array[1], run);
    }
}

/* The last block is padded to whole vectors, so a point's result does not depend on where it stands. */
static void block(const job *j, const double *fixed, int64_t start, int64_t n, double *buffers) {
    int64_t count = j->inputs + j->outputs, padded = (n + WIDTH - 1) & -WIDTH, row = j->layout[j->axes - 1];
    int whole = n == padded && (j->axes == 1 || start % row + n <= row);
    double *places[count];
    for (int64_t k = 0; k < count; k++) {
        const int64_t *array = j->layout + j->axes + k * (2 + j->axes);
        int direct = whole && array[1] == 0 && array[1 + j->axes] == sizeof(double) && (k < j->inputs || !j->in_place);
        places[k] = direct ? (double *)address(j, array, start) : buffers + k * BLOCK;
        if (direct || k >= j->inputs) continue;
        copy(j, array, start, n, places[k], 1);
        for (int64_t i = n; i < padded; i++) places[k][i] = places[k][0];
    }
    j->kernel(padded, (const double *const *)places, places + j->inputs, fixed);
    for (int64_t k = j->inputs; k < count; k++)
        if (places[k] == buffers + k * BLOCK) copy(j, j->layout + j->axes + k * (2 + j->axes), start, n, places[k], 0);
}

static void *work(void *shared) {
    progress *p = shared;
    const job *j = p->job;
    double *buffers = malloc((j->inputs + j->outputs) * BLOCK * sizeof(double));
    for (int64_t start; buffers && (start = __atomic_fetch_add(&p->next, SHARE, __ATOMIC_RELAXED)) < j->size;)
        for (int64_t end = start + SHARE < j->size ? start + SHARE : j->size, n; start < end; start += n) {
            n = end - start < BLOCK ? end - start : BLOCK;
            if (n > WIDTH) n &= -WIDTH;
            block(j, p->fixed, start, n, buffers);
        }
    free(buffers);
    return 0;
}

/* Gives 0 if there was no memory for the buffers. A thread that cannot be started only costs time. */
int run(const job *j, const double *fixed) {
    progress p = {j, fixed, 0};
    pthread_t threads[MOST_THREADS];
    int started = 0;
    while (started + 1 < j->threads && started < MOST_THREADS && !pthread_create(threads + started, 0, work, &p)) started++;
    work(&p);
    while (started) pthread_join(threads[--started], 0);
    return p.next >= j->size;
}
