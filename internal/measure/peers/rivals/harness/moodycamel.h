// moodycamel's ConcurrentQueue for harness.cpp, with a token for each thread.

#include <concurrentqueue/concurrentqueue.h>

#include <cstdint>

// Larger blocks than the default of 32 are faster. The threshold follows, since flags beat a shared counter.
struct Traits : moodycamel::ConcurrentQueueDefaultTraits {
  static const size_t BLOCK_SIZE = 1024;
  static const size_t EXPLICIT_BLOCK_EMPTY_COUNTER_THRESHOLD = 1024;
};

template <class Item>
struct Moodycamel : moodycamel::ConcurrentQueue<Item, Traits> {
  Moodycamel(unsigned, uint64_t) {}  // it is unbounded

  struct Producer {
    explicit Producer(Moodycamel& q) : queue(q), token(q) {}
    bool put(const Item& item) {
      queue.enqueue(token, item);  // fails only for want of memory, which the tally shows
      return true;
    }

    Moodycamel& queue;
    moodycamel::ProducerToken token;
  };

  struct Consumer {
    explicit Consumer(Moodycamel& q) : queue(q), token(q) {}
    bool get(Item& item) { return queue.try_dequeue(token, item); }

    Moodycamel& queue;
    moodycamel::ConsumerToken token;
  };
};
