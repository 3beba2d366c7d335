/* Preloaded into scanimage. SANE cancels its reader threads asynchronously, and about one time in a
 * hundred catches one that holds malloc's or the loader's lock; scanimage then hangs for good. With
 * this, a thread is cancelled only where it waits. */
#include <pthread.h>

int pthread_setcanceltype(int type, int *old) {
    (void)type;
    if (old) *old = PTHREAD_CANCEL_DEFERRED;
    return 0;
}
