package lockmgr

import "github.com/lockstep/lockstep/internal/ordered"

// scatteredFrom is the number of queues from which a hash table beats a sorted
// map, if their keys come in no order.
const scatteredFrom = 256

// heads gives the first lock of each record's queue. A scan locks its own index in
// key order, which a sorted map does without missing the cache. It locks the rows
// behind a secondary index in any order, and then a hash table misses least.
type heads struct {
	sorted ordered.Map[*Lock]
	// highest is the highest key that has come since sorted was that large.
	highest string
	// hashed takes the place of sorted, if it is not nil.
	hashed map[string]*Lock
}

func (h *heads) empty() bool { return len(h.hashed) == 0 && h.sorted.Len() == 0 }

func (h *heads) get(key string) *Lock {
	if h.hashed != nil {
		return h.hashed[key]
	}
	return h.sorted.Get(key)
}

func (h *heads) set(key string, head *Lock) {
	if h.hashed != nil {
		h.hashed[key] = head
		return
	}
	isNew := h.sorted.Set(key, head) == nil
	switch {
	case !isNew || h.sorted.Len() < scatteredFrom:
	case key > h.highest:
		h.highest = key
	default:
		h.hashed = make(map[string]*Lock, h.sorted.Len())
		for e := range h.sorted.All() {
			h.hashed[e.Key] = e.Value
		}
		h.sorted.Clear()
	}
}

func (h *heads) delete(key string) {
	if h.hashed == nil {
		h.sorted.Delete(key)
	} else if delete(h.hashed, key); len(h.hashed) == 0 {
		h.clear()
	}
}

func (h *heads) clear() {
	h.sorted.Clear()
	h.highest, h.hashed = "", nil
}
