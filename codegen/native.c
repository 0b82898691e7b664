/* The source and the library exist only in memory, so nothing is left behind and nothing on disk
 * has to be trusted. */
#include "codegen/native.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "codegen/compiled.h"
#include "config.h"

enum { LIBRARY_DESCRIPTOR = 3 }; /* in the compiler's process */

struct native {
    struct cleanup cleanup;
    struct arena *arena;
    struct native_request request;
    const char *compiler, *error;
    int source, object, messages; /* files; -1 if not open */
    pid_t process;                /* 0 if none is running */
    void *library;
    struct tuned_kernels kernels;
};

static void write_copies(FILE *out, const char *pattern, int count) {
    for (int i = 0; i < count; i++) {
        for (const char *at = pattern; *at; at++)
            *at == '#' ? fprintf(out, "%d", i) : fputc(*at, out);
        fputc('\n', out);
    }
}

/* A loop over the lanes round the inlined kernel. The compiler removes the copies, and turns the
 * loop into vector instructions unless it calls the maths library. */
static void write_lane_kernel(FILE *out, const struct model *model, enum kernel kernel) {
    const bool tangent = kernel == KERNEL_TANGENT;
    const int extras = kernel == KERNEL_HELD_RATES ? model->switch_count : 0;
    const int inputs = (1 + tangent) * model->input_count + extras;
    const int outputs = model->state_count + (tangent ? model->variable_lag_count : 0);
    const char *name = kernel_name(kernel);
    fprintf(out,
            "void lanes_%s(const double *restrict t, const double *restrict u,\n"
            "const double *restrict p, double *restrict out) {\n"
            "for (long l = 0; l < LANES; l++) {\n"
            "double own_u[%d], own_p[%d] = {0}, own_out[%d] = {0};\n",
            name, inputs, 2 * model->constant_count + 1, outputs);
    write_copies(out, "own_u[#] = u[#*LANES + l];", inputs);
    write_copies(out, "own_p[#] = p[#*LANES + l];", model->constant_count);
    fprintf(out, "%s(t[l], own_u, own_p, own_out);\n", name);
    write_copies(out, "out[#*LANES + l] = own_out[#];", outputs);
    fputs("}\n}\n", out);
}

static void write_source(FILE *out, const struct native_request *request, const char *kernels) {
    fprintf(out, "enum { LANES = %d };\n", LANES);
    /* The functions whose results are exact may be inlined. The rest must stay the library's. */
    static const char *const exact[] = {"sqrt", "fabs", "floor", "ceil"};
    for (size_t i = 0; i < sizeof exact / sizeof *exact; i++)
        fprintf(out, "static inline double %s(double x) { return __builtin_%s(x); }\n", exact[i],
                exact[i]);
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        const char *name = kernel_name(kernel);
        if (request->single & KERNEL_BIT(kernel))
            fprintf(out,
                    "static inline __attribute__((always_inline))\n"
                    "void %s(double, const double *, const double *, double *);\n"
                    "void single_%s(double t, const double *restrict u, const double *restrict p,\n"
                    "double *restrict out) { %s(t, u, p, out); }\n",
                    name, name, name);
        if (request->lanes & KERNEL_BIT(kernel))
            write_lane_kernel(out, request->model, kernel);
    }
    fputs(kernels, out);
}

/* Above the descriptors that the compiler is given, so that handing them over spoils none. */
static int memory_file(void) {
#ifdef HAVE_MEMFD_CREATE
    const int first = memfd_create("ddec", MFD_CLOEXEC);
    const int moved = first < 0 ? -1 : fcntl(first, F_DUPFD_CLOEXEC, LIBRARY_DESCRIPTOR + 1);
    if (first >= 0)
        close(first);
    return moved;
#else
    errno = ENOSYS;
    return -1;
#endif
}

static bool store_source(struct native *native, const char *kernels) {
    native->source = memory_file();
    native->object = memory_file();
    native->messages = memory_file();
    if (native->source < 0 || native->object < 0 || native->messages < 0)
        return false;
    const int copy = fcntl(native->source, F_DUPFD_CLOEXEC, 0);
    FILE *out = copy < 0 ? NULL : fdopen(copy, "w");
    if (!out)
        return false;
    write_source(out, &native->request, kernels);
    return fclose(out) == 0 && lseek(native->source, 0, SEEK_SET) == 0;
}

/* In a process group of its own, so that it can be stopped with all its passes. */
static int spawn_compiler(struct native *native) {
    const char *const words[] = {native->compiler,
                                 "-std=c11",
                                 "-O2",
                                 "-ftree-vectorize",
                                 "-fno-tree-slp-vectorize",
                                 "-ffp-contract=off",
                                 "-fno-builtin",
                                 "-fno-math-errno",
                                 "-fno-trapping-math",
#ifdef __x86_64__
                                 "-march=native",
                                 "-mprefer-vector-width=512",
#endif
                                 "-w",
                                 "-pipe",
                                 "-fPIC",
                                 "-shared",
                                 "-nostdlib",
                                 "-xc",
                                 "-",
                                 "-o",
                                 "/dev/fd/3",
                                 "-lm",
                                 NULL};
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, native->source, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, native->messages, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, native->messages, STDERR_FILENO);
    posix_spawn_file_actions_adddup2(&actions, native->object, LIBRARY_DESCRIPTOR);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    const int error = posix_spawnp(&native->process, native->compiler, &actions, &attributes,
                                   (char *const *)words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        native->process = 0;
    return error;
}

static void release(struct cleanup *cleanup) {
    const struct native *native = (struct native *)cleanup;
    if (native->process) {
        kill(-native->process, SIGTERM);
        waitpid(native->process, NULL, 0);
    }
    if (native->library)
        dlclose(native->library);
    const int files[] = {native->source, native->object, native->messages};
    for (int i = 0; i < 3; i++)
        if (files[i] >= 0)
            close(files[i]);
}

struct native *native_start(struct arena *arena, const struct native_request *request) {
    const char *chosen = getenv("DDEC_CC");
    struct native *native = ARENA_NEW(arena, struct native, 1);
    *native = (struct native){.cleanup.run = release,
                              .arena = arena,
                              .request = *request,
                              .compiler = chosen && *chosen ? chosen : "cc",
                              .source = -1,
                              .object = -1,
                              .messages = -1};
    arena_defer(arena, &native->cleanup);
    const char *kernels = program_kernel_source(arena, request->model, request->single);
    if (!kernels || (request->longest_source && strlen(kernels) > request->longest_source)) {
        native->error = "the model is too large";
        return native;
    }
    const int error = store_source(native, kernels) ? spawn_compiler(native) : errno;
    if (error)
        native->error =
            arena_format(arena, "cannot run '%s': %s", native->compiler, strerror(error));
    return native;
}

static void *find(const struct native *native, const char *prefix, enum kernel kernel) {
    return dlsym(native->library,
                 arena_format(native->arena, "%s_%s", prefix, kernel_name(kernel)));
}

static void load(struct native *native) {
    native->library = dlopen(arena_format(native->arena, "/dev/fd/%d", native->object), RTLD_NOW);
    if (!native->library) {
        char said[200] = "";
        const ssize_t length = pread(native->messages, said, sizeof said - 1, 0);
        native->error = arena_format(native->arena, "'%s' gave no usable library: %.*s",
                                     native->compiler, length > 0 ? (int)strcspn(said, "\n") : 200,
                                     length > 0 ? said : dlerror());
        return;
    }
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        if (native->request.single & KERNEL_BIT(kernel))
            native->kernels.single[kernel] = (model_kernel *)find(native, "single", kernel);
        if (native->request.lanes & KERNEL_BIT(kernel))
            native->kernels.lanes[kernel] = (lane_kernel *)find(native, "lanes", kernel);
    }
}

const struct tuned_kernels *native_kernels(struct native *native, bool wait) {
    int status = 0;
    if (native->process && waitpid(native->process, &status, wait ? 0 : WNOHANG) != 0) {
        native->process = 0;
        if (status != 0) /* what it wrote may be partial */
            (void)!ftruncate(native->object, 0);
        load(native);
    }
    return native->library ? &native->kernels : NULL;
}

const char *native_error(const struct native *native) {
    return native->error;
}
