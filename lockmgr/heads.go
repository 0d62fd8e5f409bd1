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
	hashed *hashedHeads
}

// hashedHeads keeps a short key in the table itself, so that comparing it is no
// further miss.
type hashedHeads struct {
	short map[uint64]*Lock
	long  map[string]*Lock
}

// pack returns a key of up to seven bytes as a number that no other key has.
func pack(key string) (packed uint64, ok bool) {
	if len(key) >= 8 {
		return 0, false
	}
	packed = 1
	for i := range len(key) {
		packed = packed<<8 | uint64(key[i])
	}
	return packed, true
}

func (h *hashedHeads) get(key string) *Lock {
	if packed, ok := pack(key); ok {
		return h.short[packed]
	}
	return h.long[key]
}

func (h *hashedHeads) set(key string, head *Lock) {
	if packed, ok := pack(key); ok {
		h.short[packed] = head
	} else {
		h.long[key] = head
	}
}

func (h *hashedHeads) delete(key string) (left int) {
	if packed, ok := pack(key); ok {
		delete(h.short, packed)
	} else {
		delete(h.long, key)
	}
	return len(h.short) + len(h.long)
}

func (h *heads) empty() bool { return h.hashed == nil && h.sorted.Len() == 0 }

func (h *heads) get(key string) *Lock {
	if h.hashed != nil {
		return h.hashed.get(key)
	}
	return h.sorted.Get(key)
}

func (h *heads) set(key string, head *Lock) {
	if h.hashed != nil {
		h.hashed.set(key, head)
		return
	}
	isNew := h.sorted.Set(key, head) == nil
	switch {
	case !isNew || h.sorted.Len() < scatteredFrom:
	case key > h.highest:
		h.highest = key
	default:
		h.hashed = &hashedHeads{map[uint64]*Lock{}, map[string]*Lock{}}
		for e := range h.sorted.All() {
			h.hashed.set(e.Key, e.Value)
		}
		h.sorted.Clear()
	}
}

func (h *heads) delete(key string) {
	if h.hashed == nil {
		h.sorted.Delete(key)
	} else if h.hashed.delete(key) == 0 {
		h.clear()
	}
}

func (h *heads) clear() {
	h.sorted.Clear()
	h.highest, h.hashed = "", nil
}
