/* Brings a file into memory. Where it can be mapped, processes share its pages. */
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>

#include "bundle/file.h"

static void close_file(void *file) { fclose(file); }

static _Noreturn void fail_to_read(arena *a) {
    fail(a, errno == ENOENT   ? "no such file; check the path"
            : errno == EACCES ? "permission denied"
                              : "it cannot be read");
}

#if defined(_WIN32) || defined(__EMSCRIPTEN__)

static const void *contents(arena *a, FILE *file, size_t size) {
    void *bytes = arena_own(a, malloc(size), free);
    if (fread(bytes, 1, size, file) != size) fail_to_read(a);
    return bytes;
}

#else
#include <sys/mman.h>

typedef struct {
    void *bytes;
    size_t size;
} mapping;

static void unmap(void *handle) { munmap(((mapping *)handle)->bytes, ((mapping *)handle)->size); }

static const void *contents(arena *a, FILE *file, size_t size) {
    mapping *m = NEW(a, mapping, 1);
    *m = (mapping){mmap(NULL, size, PROT_READ, MAP_PRIVATE, fileno(file), 0), size};
    if (m->bytes == MAP_FAILED) fail_to_read(a);
    arena_own(a, m, unmap);
    return m->bytes;
}

#endif

const void *map_file(arena *a, const char *path, size_t *size) {
    struct stat status;
    if (!*path) fail(a, "the path is NULL or empty");
    if (stat(path, &status)) fail_to_read(a);
    if ((status.st_mode & 0170000) != 0100000) fail(a, "this is a folder, pipe or device; name a plain file");
    FILE *file = fopen(path, "rb");
    if (!file) fail_to_read(a);
    arena_own(a, file, close_file);
    *size = (size_t)status.st_size;
    return *size ? contents(a, file, *size) : "";
}
