// Maxim Egorushkin's atomic_queue for harness.cpp. It is a bounded ring, in order.

#include <atomic_queue/atomic_queue.h>

#include <cstdint>
#include <memory>
#include <type_traits>

template <class Item, bool Spsc>
struct AtomicQueue {
  // A word goes through the faster form, whose slots are atomic. That reserves 0, which is no serial number.
  static constexpr bool word = sizeof(Item) == sizeof(uint64_t);
  using Words = atomic_queue::AtomicQueueB<uint64_t, std::allocator<uint64_t>, 0, true, false, Spsc>;
  using Items = atomic_queue::AtomicQueueB2<Item, std::allocator<Item>, true, false, Spsc>;

  AtomicQueue(unsigned capacity, uint64_t n) : ring(capacity), items(n) {}

  // What the ring holds of an item.
  template <class I>
  static auto& content(I& item) {
    if constexpr (word) return item.words[0];
    else return item;
  }

  // One pair uses push and pop, which never read the other end's index. More threads try instead, because push and pop
  // spin without yielding, which stalls threads that share a core.
  struct Producer {
    explicit Producer(AtomicQueue& q) : queue(q) {}
    bool put(const Item& item) {
      if constexpr (!Spsc) return queue.ring.try_push(content(item));
      queue.ring.push(content(item));
      return true;
    }

    AtomicQueue& queue;
  };

  struct Consumer {
    explicit Consumer(AtomicQueue& q) : queue(q), left(q.items) {}
    bool get(Item& item) {
      if constexpr (!Spsc) return queue.ring.try_pop(content(item));
      if (left == 0) return false;
      left--;
      content(item) = queue.ring.pop();
      return true;
    }

    AtomicQueue& queue;
    uint64_t left;
  };

  std::conditional_t<word, Words, Items> ring;
  const uint64_t items;
};

template <class Item>
using AtomicMpmc = AtomicQueue<Item, false>;

template <class Item>
using AtomicSpsc = AtomicQueue<Item, true>;
