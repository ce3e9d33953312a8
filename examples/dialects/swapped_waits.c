// A bounded buffer whose consumer takes the lock before it waits for an item.
//
// $ cobegin verify swapped_waits.c    # exit 1
//     this is read as the C of textbooks
//     deadlock
#define SLOTS 2

semaphore lock = 1, filled = 0, vacant = SLOTS;
int count = 0;

void producer() {
  for (int i = 0; i < 3; i++) {
    semWait(vacant);
    semWait(lock);
    count++;
    semSignal(lock);
    semSignal(filled);
  }
}

void consumer() {
  for (int i = 0; i < 3; i++) {
    semWait(lock);
    semWait(filled);
    count--;
    semSignal(lock);
    semSignal(vacant);
  }
}

void main() {
  parbegin(producer, consumer);
}
