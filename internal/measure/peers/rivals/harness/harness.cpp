// Runs package workload's plain stream on a C++ queue. One of the headers beside this file goes in front of it, and
// defines the class template QUEUE: it is made from a capacity and the number of items to come, and has a Producer and
// a Consumer for each thread.
//
// Each line of input asks for one run: producers, consumers, words per item (1 or 8), items, processors and capacity.
// Each line of output answers with the nanoseconds it took, or with what went wrong. One process serves all the runs,
// so that its heap is as warm as that of the Go contenders.

#include <atomic>
#include <chrono>
#include <cstdint>
#include <future>
#include <iostream>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace {

// The first and last words of an item both hold its serial number.
template <int Words>
struct Item {
  uint64_t words[Words];
};

// As workload.Tally: the count of the serial numbers, their sum, and the sum of their squares.
struct Tally {
  uint64_t count = 0, sum = 0, squares = 0;

  void add(uint64_t first, uint64_t last) { count++, sum += first, squares += first * last; }
  void add(const Tally& t) { count += t.count, sum += t.sum, squares += t.squares; }
  bool operator==(const Tally& t) const { return count == t.count && sum == t.sum && squares == t.squares; }
};

struct Request {
  uint64_t producers, consumers, words, items, processors, capacity;
};

// As workload.Sink.Missed.
void wait_a_moment(const Request& request, uint64_t misses) {
  constexpr uint64_t misses_per_yield = 64;
  if (request.producers + request.consumers > request.processors || misses % misses_per_yield == 0) {
    std::this_thread::yield();
    return;
  }
#if defined(__x86_64__) || defined(__i386__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("isb");
#endif
}

template <int Words>
class Run {
 public:
  explicit Run(const Request& request) : request_(request), producing_(request.producers) {}

  std::string measure() {
    std::promise<void> opening;
    std::shared_future<void> gate = opening.get_future();
    std::atomic<size_t> ready{0};
    std::vector<std::thread> threads;
    auto launch = [&](auto loop) { threads.emplace_back([&ready, gate, loop] { ready++, gate.wait(), loop(); }); };

    std::vector<Tally> seen(request_.consumers);
    for (uint64_t i = 0, first = 1; i < request_.producers; i++) {
      uint64_t end = first + (request_.items + i) / request_.producers;
      launch([this, first, end] { produce(first, end); });
      first = end;
    }
    for (Tally& tally : seen) launch([this, &tally] { tally = consume(); });
    while (ready < threads.size()) std::this_thread::yield();

    auto start = std::chrono::steady_clock::now();
    queue_.emplace(request_.capacity, request_.items);
    opening.set_value();
    for (std::thread& thread : threads) thread.join();
    std::chrono::nanoseconds elapsed = std::chrono::steady_clock::now() - start;

    Tally put, arrived;
    for (uint64_t serial = 1; serial <= request_.items; serial++) put.add(serial, serial);
    for (const Tally& tally : seen) arrived.add(tally);
    if (arrived == put) return std::to_string(elapsed.count());
    return "of " + std::to_string(put.count) + " items " + std::to_string(arrived.count) +
           " arrived, and some were lost, repeated or changed";
  }

 private:
  using Queue = QUEUE<Item<Words>>;

  void produce(uint64_t serial, uint64_t end) {
    typename Queue::Producer producer(*queue_);
    for (; serial < end; serial++) {
      Item<Words> item{};
      item.words[0] = serial;
      item.words[Words - 1] = serial;
      while (!producer.put(item)) std::this_thread::yield();
    }
    producing_--;
  }

  Tally consume() {
    typename Queue::Consumer consumer(*queue_);
    Tally seen;
    Item<Words> item;
    bool all_put = false;
    for (uint64_t misses = 1;; misses++) {
      while (consumer.get(item)) seen.add(item.words[0], item.words[Words - 1]);
      if (all_put) return seen;
      all_put = producing_ == 0;
      wait_a_moment(request_, misses);
    }
  }

  const Request request_;
  std::atomic<uint64_t> producing_;
  alignas(128) std::optional<Queue> queue_;
};

}  // namespace

int main() {
#ifdef __GLIBC__
  // Keep freed memory for the next run, as Go does.
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  mallopt(M_TOP_PAD, 64 << 20);
#endif
  Request r;
  while (std::cin >> r.producers >> r.consumers >> r.words >> r.items >> r.processors >> r.capacity) {
    std::cout << (r.words == 1 ? Run<1>(r).measure() : Run<8>(r).measure()) << std::endl;
  }
}
