#include "verify/images.h"

#include "contract/probe.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "verify/outputs.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static int listing;
static struct timespec began;
static char *folder;
static struct dirent **old_names;
static int old_count; /* negative if the folder could not be read */
static struct words removed;

void images_begin(void)
{
    listing = new_memory_file();
    char *const path = path_of_descriptor(listing);
    (void)setenv(SF_IMAGES_VARIABLE, path, 1);
    free(path);
    (void)clock_gettime(CLOCK_REALTIME_COARSE, &began); /* the clock of file times */
    folder = getcwd(NULL, 0);
    old_count = folder ? scandir(".", &old_names, NULL, NULL) : -1;
}

bool images_were_found(void)
{
    return lseek(listing, 0, SEEK_END) > 0;
}

static bool is_compared(const struct stat *image)
{
    struct stat file;
    for (size_t i = OUTPUT_FIRST_FILE; i < outputs_count(); i++) {
        if (stat(outputs_name(i), &file) == 0 && file.st_dev == image->st_dev &&
            file.st_ino == image->st_ino)
            return true;
    }
    return false;
}

static bool has_changed(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || is_compared(&status))
        return false;
    return status.st_mtim.tv_sec != began.tv_sec ? status.st_mtim.tv_sec > began.tv_sec
                                                 : status.st_mtim.tv_nsec >= began.tv_nsec;
}

struct words images_changed(void)
{
    struct words changed = {0};
    FILE *const stream = open_contents(listing);
    char *path = NULL;
    for (size_t capacity = 0; getdelim(&path, &capacity, '\0', stream) > 0;) {
        if (!words_have(&changed, path) && !words_have(&removed, path) && has_changed(path))
            words_add(&changed, format_text("%s", path));
    }
    free(path);
    (void)fclose(stream);
    return changed;
}

static bool is_new(const char *path)
{
    const char *const name = strrchr(path, '/') + 1;
    const size_t length = (size_t)(name - 1 - path);
    bool is_absent = old_count >= 0 && strlen(folder) == length && !strncmp(path, folder, length);
    for (int i = 0; i < old_count && is_absent; i++)
        is_absent = strcmp(old_names[i]->d_name, name) != 0;
    return is_absent;
}

bool images_start_without_new(void)
{
    struct words changed = images_changed();
    for (size_t i = 0; i < changed.count; i++) {
        if (is_new(changed.items[i]))
            words_add(&removed, format_text("%s", changed.items[i]));
    }
    words_free(&changed);
    return removed.count > 0;
}

void images_prepare_run(void)
{
    for (size_t i = 0; i < removed.count; i++)
        (void)unlink(removed.items[i]);
}
