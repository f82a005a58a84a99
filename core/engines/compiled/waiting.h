/* Waits about 50 microseconds. */
#ifdef _WIN32
__declspec(dllimport) int __stdcall SwitchToThread(void);
/* The shortest sleep there is a timer tick of 1 to 16 ms, the work of hundreds of tiles. */
static void wait_briefly(void) {
    for (int turn = 0; turn < 32; turn++) SwitchToThread();
}
#else
#include <time.h>
static void wait_briefly(void) {
    const struct timespec pause = {0, 50000};
    nanosleep(&pause, NULL);
}
#endif
