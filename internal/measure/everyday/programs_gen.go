// Code generated from templates/programs.tmpl by go generate. DO NOT EDIT.

package everyday

import (
	"context"
	"sync"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
)

var programs = map[string]map[string]program{
	"chan":  {"int": chanOfInt, "string": chanOfString, "pointer": chanOfPointer, "struct": chanOfStruct},
	"fifo":  {"int": fifoOfInt, "string": fifoOfString, "pointer": fifoOfPointer, "struct": fifoOfStruct},
	"shoal": {"int": shoalOfInt, "string": shoalOfString, "pointer": shoalOfPointer, "struct": shoalOfStruct},
}

func chanOfInt(ctx context.Context, c Cell, n int) (tally, error) {
	queue := make(chan int, c.Capacity)
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		if !c.Cancellable {
			producers.Go(func() {
				for i := from; i < to; i++ {
					queue <- int(i % marks)
				}
			})
			continue
		}
		producers.Go(func() {
			for i := from; i < to && ctx.Err() == nil; i++ {
				item := int(i % marks)
				select {
				case queue <- item:
				default:
					select {
					case queue <- item:
					case <-ctx.Done():
					}
				}
			}
		})
	}
	for range c.Consumers {
		if !c.Cancellable {
			consumers.Go(func() {
				var mine tally
				for item := range queue {
					mine = mine.with(item)
				}
				got.add(mine)
			})
			continue
		}
		consumers.Go(func() {
			var mine tally
			for ctx.Err() == nil {
				var item int
				var open bool
				select {
				case item, open = <-queue:
				default:
					select {
					case item, open = <-queue:
					case <-ctx.Done():
					}
				}
				if !open {
					break
				}
				mine = mine.with(item)
			}
			got.add(mine)
		})
	}
	producers.Wait()
	close(queue)
	consumers.Wait()
	return got.tally, nil
}

func fifoOfInt(ctx context.Context, c Cell, n int) (tally, error) {
	queue, err := fifo.New[int](c.Capacity)
	if err != nil {
		return tally{}, err
	}
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		producers.Go(func() {
			for i := from; i < to; i++ {
				if queue.Put(ctx, int(i%marks)) != nil {
					return
				}
			}
		})
	}
	for range c.Consumers {
		consumers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(item)
			}
			got.add(mine)
		})
	}
	producers.Wait()
	queue.Close()
	consumers.Wait()
	return got.tally, nil
}

func shoalOfInt(ctx context.Context, c Cell, n int) (tally, error) {
	queue, err := pools.New[int](pools.WithCapacity(c.Capacity))
	if err != nil {
		return tally{}, err
	}
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		producers.Go(func() {
			for i := from; i < to; i++ {
				if queue.Put(ctx, int(i%marks)) != nil {
					return
				}
			}
		})
	}
	for range c.Consumers {
		consumers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(item)
			}
			got.add(mine)
		})
	}
	producers.Wait()
	queue.Close()
	consumers.Wait()
	return got.tally, nil
}

func chanOfString(ctx context.Context, c Cell, n int) (tally, error) {
	queue := make(chan string, c.Capacity)
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		if !c.Cancellable {
			producers.Go(func() {
				for i := from; i < to; i++ {
					queue <- text[:i%marks]
				}
			})
			continue
		}
		producers.Go(func() {
			for i := from; i < to && ctx.Err() == nil; i++ {
				item := text[:i%marks]
				select {
				case queue <- item:
				default:
					select {
					case queue <- item:
					case <-ctx.Done():
					}
				}
			}
		})
	}
	for range c.Consumers {
		if !c.Cancellable {
			consumers.Go(func() {
				var mine tally
				for item := range queue {
					mine = mine.with(len(item))
				}
				got.add(mine)
			})
			continue
		}
		consumers.Go(func() {
			var mine tally
			for ctx.Err() == nil {
				var item string
				var open bool
				select {
				case item, open = <-queue:
				default:
					select {
					case item, open = <-queue:
					case <-ctx.Done():
					}
				}
				if !open {
					break
				}
				mine = mine.with(len(item))
			}
			got.add(mine)
		})
	}
	producers.Wait()
	close(queue)
	consumers.Wait()
	return got.tally, nil
}

func fifoOfString(ctx context.Context, c Cell, n int) (tally, error) {
	queue, err := fifo.New[string](c.Capacity)
	if err != nil {
		return tally{}, err
	}
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		producers.Go(func() {
			for i := from; i < to; i++ {
				if queue.Put(ctx, text[:i%marks]) != nil {
					return
				}
			}
		})
	}
	for range c.Consumers {
		consumers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(len(item))
			}
			got.add(mine)
		})
	}
	producers.Wait()
	queue.Close()
	consumers.Wait()
	return got.tally, nil
}

func shoalOfString(ctx context.Context, c Cell, n int) (tally, error) {
	queue, err := pools.New[string](pools.WithCapacity(c.Capacity))
	if err != nil {
		return tally{}, err
	}
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		producers.Go(func() {
			for i := from; i < to; i++ {
				if queue.Put(ctx, text[:i%marks]) != nil {
					return
				}
			}
		})
	}
	for range c.Consumers {
		consumers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(len(item))
			}
			got.add(mine)
		})
	}
	producers.Wait()
	queue.Close()
	consumers.Wait()
	return got.tally, nil
}

func chanOfPointer(ctx context.Context, c Cell, n int) (tally, error) {
	queue := make(chan *int, c.Capacity)
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		if !c.Cancellable {
			producers.Go(func() {
				for i := from; i < to; i++ {
					queue <- &numbers[i%marks]
				}
			})
			continue
		}
		producers.Go(func() {
			for i := from; i < to && ctx.Err() == nil; i++ {
				item := &numbers[i%marks]
				select {
				case queue <- item:
				default:
					select {
					case queue <- item:
					case <-ctx.Done():
					}
				}
			}
		})
	}
	for range c.Consumers {
		if !c.Cancellable {
			consumers.Go(func() {
				var mine tally
				for item := range queue {
					mine = mine.with(*item)
				}
				got.add(mine)
			})
			continue
		}
		consumers.Go(func() {
			var mine tally
			for ctx.Err() == nil {
				var item *int
				var open bool
				select {
				case item, open = <-queue:
				default:
					select {
					case item, open = <-queue:
					case <-ctx.Done():
					}
				}
				if !open {
					break
				}
				mine = mine.with(*item)
			}
			got.add(mine)
		})
	}
	producers.Wait()
	close(queue)
	consumers.Wait()
	return got.tally, nil
}

func fifoOfPointer(ctx context.Context, c Cell, n int) (tally, error) {
	queue, err := fifo.New[*int](c.Capacity)
	if err != nil {
		return tally{}, err
	}
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		producers.Go(func() {
			for i := from; i < to; i++ {
				if queue.Put(ctx, &numbers[i%marks]) != nil {
					return
				}
			}
		})
	}
	for range c.Consumers {
		consumers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(*item)
			}
			got.add(mine)
		})
	}
	producers.Wait()
	queue.Close()
	consumers.Wait()
	return got.tally, nil
}

func shoalOfPointer(ctx context.Context, c Cell, n int) (tally, error) {
	queue, err := pools.New[*int](pools.WithCapacity(c.Capacity))
	if err != nil {
		return tally{}, err
	}
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		producers.Go(func() {
			for i := from; i < to; i++ {
				if queue.Put(ctx, &numbers[i%marks]) != nil {
					return
				}
			}
		})
	}
	for range c.Consumers {
		consumers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(*item)
			}
			got.add(mine)
		})
	}
	producers.Wait()
	queue.Close()
	consumers.Wait()
	return got.tally, nil
}

func chanOfStruct(ctx context.Context, c Cell, n int) (tally, error) {
	queue := make(chan record, c.Capacity)
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		if !c.Cancellable {
			producers.Go(func() {
				for i := from; i < to; i++ {
					queue <- record{text, payload, int(i % marks), 1}
				}
			})
			continue
		}
		producers.Go(func() {
			for i := from; i < to && ctx.Err() == nil; i++ {
				item := record{text, payload, int(i % marks), 1}
				select {
				case queue <- item:
				default:
					select {
					case queue <- item:
					case <-ctx.Done():
					}
				}
			}
		})
	}
	for range c.Consumers {
		if !c.Cancellable {
			consumers.Go(func() {
				var mine tally
				for item := range queue {
					mine = mine.with(item.id)
				}
				got.add(mine)
			})
			continue
		}
		consumers.Go(func() {
			var mine tally
			for ctx.Err() == nil {
				var item record
				var open bool
				select {
				case item, open = <-queue:
				default:
					select {
					case item, open = <-queue:
					case <-ctx.Done():
					}
				}
				if !open {
					break
				}
				mine = mine.with(item.id)
			}
			got.add(mine)
		})
	}
	producers.Wait()
	close(queue)
	consumers.Wait()
	return got.tally, nil
}

func fifoOfStruct(ctx context.Context, c Cell, n int) (tally, error) {
	queue, err := fifo.New[record](c.Capacity)
	if err != nil {
		return tally{}, err
	}
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		producers.Go(func() {
			for i := from; i < to; i++ {
				if queue.Put(ctx, record{text, payload, int(i % marks), 1}) != nil {
					return
				}
			}
		})
	}
	for range c.Consumers {
		consumers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(item.id)
			}
			got.add(mine)
		})
	}
	producers.Wait()
	queue.Close()
	consumers.Wait()
	return got.tally, nil
}

func shoalOfStruct(ctx context.Context, c Cell, n int) (tally, error) {
	queue, err := pools.New[record](pools.WithCapacity(c.Capacity))
	if err != nil {
		return tally{}, err
	}
	var producers, consumers sync.WaitGroup
	var got total
	for p := range c.Producers {
		from, to := c.share(p, n)
		producers.Go(func() {
			for i := from; i < to; i++ {
				if queue.Put(ctx, record{text, payload, int(i % marks), 1}) != nil {
					return
				}
			}
		})
	}
	for range c.Consumers {
		consumers.Go(func() {
			var mine tally
			for item := range queue.All(ctx) {
				mine = mine.with(item.id)
			}
			got.add(mine)
		})
	}
	producers.Wait()
	queue.Close()
	consumers.Wait()
	return got.tally, nil
}
