/* The usual call, read straight from Python's objects: to unpack them in Python takes longer than a thousand points do.
 * `array` is NumPy's public layout, after the object header. objects.py checks it before this is ever called. */
typedef struct { char *data; int axes; intptr_t *shape, *strides; void *base, *type; int flags; } array;
#define PLAIN 0x101 /* contiguous by rows, and aligned */

/* `places` are the addresses of the objects: the input arrays, the output arrays, and then the floats. */
typedef struct { int64_t kernel, float_type, inputs, outputs, numbers, threads, head, places[]; } call;

/* Gives -1, having done nothing, unless the inputs are plain arrays of floats with the shape of the outputs. */
int run_objects(const call *c) {
    int64_t count = c->inputs + c->outputs;
    const array *made = (const array *)(intptr_t)(c->places[c->inputs] + c->head);
    int64_t words[sizeof(job) / sizeof(int64_t) + 1 + 3 * count], size = 1;
    double fixed[c->numbers + 1];
    for (int axis = 0; axis < made->axes; axis++) size *= made->shape[axis];
    job *j = (job *)words;
    *j = (job){c->kernel, size, c->threads, 1, c->inputs, c->outputs, 0};
    j->layout[0] = size;
    for (int64_t k = 0; k < count; k++) {
        const array *a = (const array *)(intptr_t)(c->places[k] + c->head);
        int is_float = (intptr_t)a->type == c->float_type; /* an output may be of booleans */
        if ((k < c->inputs && !is_float) || (a->flags & PLAIN) != PLAIN || a->axes != made->axes) return -1;
        for (int axis = 0; axis < a->axes; axis++)
            if (a->shape[axis] != made->shape[axis]) return -1;
        int64_t *row = j->layout + 1 + 3 * k;
        row[0] = (intptr_t)a->data, row[1] = is_float ? 0 : 2, row[2] = is_float ? sizeof(double) : 1;
    }
    for (int64_t k = 0; k < c->numbers; k++) fixed[k] = *(const double *)(intptr_t)(c->places[count + k] + c->head);
    return run(j, fixed);
}
