/* The textbook signal-and-urgent-wait monitor, on POSIX semaphores. */
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>

enum { ITEMS = 100000, SLOTS = 4 };
struct line { sem_t gate; int waiting; };
static sem_t entry;
static struct line urgent, has_room, has_item;
static long ring[SLOTS], head, count, sum;

static void leave(void) { sem_post(urgent.waiting ? &urgent.gate : &entry); }

static void wait_on(struct line *c) {
    c->waiting++;
    leave();
    sem_wait(&c->gate);
    c->waiting--;
}

static void signal_on(struct line *c) {
    if (!c->waiting) return;
    urgent.waiting++;
    sem_post(&c->gate);
    sem_wait(&urgent.gate);
    urgent.waiting--;
}

static void *produce(void *unused) {
    for (long k = 1; k <= ITEMS; k++) {
        sem_wait(&entry);
        if (count == SLOTS) wait_on(&has_room);
        ring[(head + count++) % SLOTS] = k;
        signal_on(&has_item);
        leave();
    }
    return unused;
}

static void *consume(void *unused) {
    for (long k = 1; k <= ITEMS; k++) {
        sem_wait(&entry);
        if (count == 0) wait_on(&has_item);
        long item = ring[head];
        head = (head + 1) % SLOTS;
        count--;
        signal_on(&has_room);
        leave();
        sum += item;
    }
    return unused;
}

int main(void) {
    pthread_t producer, consumer;
    sem_init(&entry, 0, 1);
    sem_init(&urgent.gate, 0, 0);
    sem_init(&has_room.gate, 0, 0);
    sem_init(&has_item.gate, 0, 0);
    pthread_create(&producer, NULL, produce, NULL);
    pthread_create(&consumer, NULL, consume, NULL);
    pthread_join(producer, NULL);
    pthread_join(consumer, NULL);
    printf("%ld\n", sum);
}
