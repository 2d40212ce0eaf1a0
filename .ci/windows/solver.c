/* A Windows solver for .ci/wine: solver.exe MODE PLAIN_FILE [SEED]. It visits the cities in order. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

static int exists(const char *path) { return GetFileAttributesA(path) != INVALID_FILE_ATTRIBUTES; }

static void note(const char *path) {
    FILE *file = fopen(path, "a");
    fputs("call\n", file);
    fclose(file);
}

static void start_child(const char *program) {
    char line[2 * MAX_PATH];
    STARTUPINFOA startup = {sizeof startup};
    PROCESS_INFORMATION child;
    snprintf(line, sizeof line, "\"%s\" child", program);
    CreateProcessA(NULL, line, NULL, NULL, FALSE, DETACHED_PROCESS, NULL, NULL, &startup, &child);
}

int main(int count, char **words) {
    const char *mode = words[1];
    if (!strcmp(mode, "child"))
        for (;; Sleep(50)) note("child.log");
    if (!strcmp(mode, "hang")) {
        start_child(words[0]);
        Sleep(INFINITE);
    }
    if (!strcmp(mode, "hoard")) {
        for (int block = 0; block < 300; block++) memset(malloc(1 << 20), 1, 1 << 20);
        Sleep(INFINITE);
    }
    if (!strcmp(mode, "crash")) return *(volatile int *)NULL;

    note("calls.log");
    if (count > 3 && atoi(words[3]) == 3 && exists("hold")) {
        start_child(words[0]);
        Sleep(INFINITE);
    }
    int cities = 0;
    fscanf(fopen(words[2], "r"), "%d", &cities);
    for (int city = 0; city < cities; city++) printf("%d\n", city);
    return 0;
}
