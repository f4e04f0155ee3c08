package kernel

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

// allocates is [models.Allocates] for a call whose flags, in an argument, may ask for zeroes.
// Which bit does so depends on the version, so such memory has numbers that are not known.
func allocates(flags int, factors ...int) lower.Effect {
	const zeroFlags = 0x8000 | 0x100 // __GFP_ZERO in Linux 4.0 and in 6.1
	return func(c *lower.Call) {
		constant, known := c.Arg(flags).(*ir.Const)
		mayZero := !known || constant.Int&zeroFlags != 0
		if models.Allocates(ir.Alloc{Heap: true, Zeroed: mayZero}, factors...)(c); mayZero {
			obscure(c.Emitter, c.Result)
		}
	}
}

func addAllocation(t *models.Table) {
	raw, zeroed := ir.Alloc{Heap: true}, ir.Alloc{Heap: true, Zeroed: true}
	t.Add("kmalloc __kmalloc kmalloc_node __kmalloc_node kvmalloc __vmalloc __kmalloc_track_caller kvmalloc_node", allocates(1, 0), orNull)
	t.Add("vmalloc vmalloc_node vmalloc_32 alloc_pages_exact", models.Allocates(raw, 0), orNull)
	t.Add("kzalloc kzalloc_node kvzalloc vzalloc vzalloc_node vmalloc_user __alloc_percpu", models.Allocates(zeroed, 0), orNull)
	t.Add("kmalloc_array kmalloc_array_node kvmalloc_array kvmalloc_array_node", allocates(2, 0, 1), orNull)
	t.Add("kcalloc kvcalloc", models.Allocates(zeroed, 0, 1), orNull)
	t.Add("devm_kmalloc", allocates(2, 1), managesResult, orNull)
	t.Add("devm_kzalloc", models.Allocates(zeroed, 1), managesResult, orNull)
	t.Add("devm_kcalloc", models.Allocates(zeroed, 1, 2), managesResult, orNull)
	t.Add("devm_kmalloc_array", allocates(3, 1, 2), managesResult, orNull)
	t.Add("krealloc", models.Reallocates(0, 1))
	t.Add("kmemdup", models.Allocates(raw, 1), func(c *lower.Call) {
		c.Emit(&ir.Copy{To: c.Result, From: c.Pointer(0), Count: c.Integer(1), Elem: ir.Byte})
	}, orNull)
	t.Add("kstrdup kstrdup_const", models.Reads(0), models.Fresh, orNull)
	t.Add("kstrndup", models.ReadsUpTo(0, 1), models.Fresh, orNull)
	t.Add("devm_kstrdup", models.Reads(1), models.Fresh, managesResult, orNull)
	t.Add("kfree kzfree kfree_sensitive kfree_const kvfree vfree free_pages free_pages_exact free_percpu", func(c *lower.Call) {
		c.Args = []ir.Operand{c.Pointer(0)}
	}, frees(0))
	t.Add("devm_kfree", frees(1))
	t.Add("kmem_cache_free dma_pool_free", uses(0), frees(1))
	t.Add("mempool_free", uses(1), frees(0))
	t.Add("kmem_cache_destroy mempool_destroy dma_pool_destroy __free_pages", frees(0))

	t.Add("kmem_cache_create", provides, func(c *lower.Call) {
		if hasConstructors(c.Unit) {
			c.Store(c.Result, c.Pointer(constructorArg), ir.Hidden)
		}
	}, orNull)
	t.Add("mempool_create", provides, func(c *lower.Call) {
		if slices.ContainsFunc(c.Args, isOwnPoolFunction) {
			models.Unmodelled(c)
		}
	}, orNull)
	t.Add("dma_pool_create alloc_pages alloc_pages_current __alloc_pages_nodemask", provides, orNull)
	t.Add("kmem_cache_alloc kmem_cache_alloc_node", uses(0), allocatesOne, constructs, orNull)
	t.Add("kmem_cache_zalloc mempool_alloc", uses(0), allocatesOne, orNull)
	t.Add("__get_free_pages get_free_pages get_zeroed_page", allocatesOne, orNull)
	t.Add("dma_pool_alloc", uses(0), models.Sets(2), allocatesOne, sharesResult, orNull)
	t.Add("dma_alloc_coherent dma_alloc_attrs dma_zalloc_coherent pci_alloc_consistent pci_zalloc_consistent",
		models.Sets(2), models.Allocates(zeroed, 1), sharesResult, orNull)
	t.Add("dmam_alloc_coherent", models.Sets(2), models.Allocates(zeroed, 1), sharesResult, managesResult, orNull)
	t.Add("dma_map_single dma_map_single_attrs pci_map_single", mapsBuffer)
	t.Add("dma_free_coherent dma_free_attrs pci_free_consistent", frees(2))
	t.Add("kmap kmap_atomic page_address lowmem_page_address", uses(0)) // the kernel's memory, of which there may be other mappings
	t.Add(`vmap ksize kunmap __kunmap_atomic vunmap get_page put_page
		vmalloc_to_page vmalloc_to_pfn is_vmalloc_addr is_vmalloc_or_module_addr virt_to_phys __phys_addr* __virt_addr_valid pfn_valid
		page_is_ram phys_mem_access_prot generic_access_phys remap_pfn_range io_remap_pfn_range vm_iomap_memory vm_insert_page vm_insert_pfn remap_vmalloc_range
		shmem_zero_setup vm_get_page_prot pgprot_writecombine set_page_dirty set_page_dirty_lock flush_dcache_page`)
}

// isOwnPoolFunction reports whether a value is a function, other than those that the kernel offers for pools.
func isOwnPoolFunction(value ir.Operand) bool {
	function, ok := value.(*ir.FuncValue)
	return ok && !strings.HasPrefix(function.Function.Name, "mempool_")
}

const constructorArg = 4

func hasConstructors(u *lower.Unit) bool {
	return models.MayPassNonZero(u, "kmem_cache_create", constructorArg)
}

// constructs runs the constructor, which a cache keeps in its first word, on the new object.
func constructs(c *lower.Call) {
	if hasConstructors(c.Unit) {
		constructor := c.Load(c.Opaque, c.Pointer(0), ir.Hidden)
		unlessNull(c.Emitter, constructor, func() { c.Invoke(nil, constructor, c.Result) })
	}
}

// shareWithDevice lets a device change the numbers in a buffer at any time. That is no race, but the module sees it.
func shareWithDevice(e *lower.Emitter, buffer ir.Operand, extent ir.Extent, size ir.Operand) {
	scene{}.passing(buffer).with(object{nil, size}).start(e, "a device", func(e *lower.Emitter, s scene) {
		e.Repeat(func() {
			e.Emit(&ir.Touch{Addr: s.data, Extent: extent, Size: s.latest().addr, Order: ir.Hidden, Write: true, Clobber: true, Numbers: true})
		})
	})
}

func sharesResult(c *lower.Call) { shareWithDevice(c.Emitter, c.Result, ir.Whole, nil) }

func mapsBuffer(c *lower.Call) {
	const toDevice = 1 // DMA_TO_DEVICE
	c.When(c.BinaryConst(ir.Ne, c.Integer(3), toDevice), func() { shareWithDevice(c.Emitter, c.Pointer(1), ir.Bytes, c.Integer(2)) })
}

// allocatesOne yields an object of the type that the result is used at.
func allocatesOne(c *lower.Call) {
	if c.Wanted == nil || !c.Wanted.Elem.IsAggregate() || !c.Wanted.Elem.IsComplete() {
		c.Result = buffer(c.Emitter)
		return
	}
	elem := c.Type(c.Wanted.Elem)
	alloc := &ir.Alloc{Elem: elem, Heap: true, Zeroed: c.Name == "kmem_cache_zalloc"}
	if among("__get_free_pages get_free_pages get_zeroed_page", strings.TrimSuffix(c.Name, unprofiled)) {
		alloc.Count = c.Unknown(c.SizeT, ir.Unseen)
	}
	if c.Result = c.Value(c.PointerTo(elem), alloc); !alloc.Zeroed { // its flags may ask for zeroes
		obscure(c.Emitter, c.Result)
	}
}

// The memory of a process is not the module's, so only the kernel's side of a copy is an access.
func addUserMemory(t *models.Table) {
	t.Add(models.Variants("- _ __", "copy_from_user", "- _inatomic _nocache")+" strncpy_from_user copy_from_iter vread", fillsBuffer(0))
	t.Add(models.Variants("- _ __", "copy_to_user", "- _inatomic"), models.ReadsBytes(1, 2))
	t.Add("vwrite", models.ReadsBytes(0, 2))
	t.Add("copy_to_iter", models.ReadsBytes(0, 1))
	t.Add("memdup_user memdup_user_nul", models.Allocates(ir.Alloc{Heap: true}, 1))
	t.Add("strndup_user compat_alloc_user_space", models.Fresh)
	t.Add("simple_read_from_buffer", models.ReadsBytes(3, 4), models.Sets(2))
	t.Add("memory_read_from_buffer", models.ReadsBytes(3, 4), models.Sets(2), models.FillsBytes(0, 1))
	t.Add("simple_write_to_buffer", models.FillsBytes(0, 1), models.Sets(2))
	t.Add("compat_get_timeval compat_get_timespec", models.Sets(0), status)
	t.Add("compat_put_timeval compat_put_timespec", models.Gets(0), status)
	t.Add("clear_user __clear_user copy_in_user strlen_user strnlen_user might_fault __might_fault __chk_range_not_ok iov_iter_zero iov_iter_advance")
}

// fillsBuffer writes as many bytes as the first integer argument says.
func fillsBuffer(arg int) lower.Effect {
	return func(c *lower.Call) {
		for i, size := range c.Args {
			if size.Type().Kind == ir.Int {
				models.FillsBytes(arg, i)(c)
				return
			}
		}
	}
}

// The lists are inline functions, which are analysed as they are. These are the debugging forms, and the other containers.
func addContainers(t *models.Table) {
	t.Add("__list_add_valid __list_del_entry_valid", models.Yields(1))
	t.Add("__kfifo_alloc __kfifo_init __kfifo_free", models.Sets(0))
	// One producer and one consumer need no lock, so each side writes only its own index.
	t.Add("__kfifo_in __kfifo_in_r", models.Reads(1), models.Sends(1), advances("in"))
	t.Add("__kfifo_from_user __kfifo_from_user_r", models.Sets(3), advances("in"))
	t.Add("__kfifo_out __kfifo_out_r", models.Fills(1), models.Receives(1), advances("out"))
	t.Add("__kfifo_to_user __kfifo_to_user_r", models.Sets(3), advances("out"))
	t.Add("__kfifo_out_peek __kfifo_out_peek_r", consults("out"), models.Fills(1), models.Receives(1))

	t.Add("ida_simple_get ida_simple_remove ida_alloc* ida_free", uses(0))
	t.Add("ida_init idr_init ida_destroy idr_destroy", resets(0), changesContainer)
	t.Add("idr_preload idr_preload_end")
	t.Add("idr_alloc idr_alloc_cyclic", changesContainer, keeps(1))
	t.Add("idr_replace", changesContainer, finds, keeps(1), removes)
	t.Add("radix_tree_insert", changesContainer, keeps(2))
	t.Add("idr_remove radix_tree_delete", changesContainer, finds, removes)
	t.Add("idr_find idr_find_slowpath radix_tree_lookup", uses(0), finds)
	t.Add("idr_for_each", uses(0), func(c *lower.Call) {
		c.Repeat(func() {
			entry := c.Load(c.Opaque, entries(c), ir.Hidden)
			c.When(c.Truth(entry), func() { c.Invoke(nil, c.Pointer(1), c.Unknown(c.Int, ir.Unseen), entry, c.Arg(2)) })
		})
	})
	t.Add("idr_get_next", uses(0), models.Sets(1), finds)
}

func consults(index string) lower.Effect {
	return func(c *lower.Call) {
		if member, ok := argument(c, 0).member(c.Emitter, index); ok {
			c.Load(c.Type(member.typ), member.addr, ir.Plain)
		}
	}
}

func advances(index string) lower.Effect {
	return func(c *lower.Call) {
		if member, ok := argument(c, 0).member(c.Emitter, index); ok {
			c.Store(member.addr, c.Unknown(c.Type(member.typ), ir.Unseen), ir.Plain)
		}
	}
}

// Lookups may run under RCU beside a change, but changes need a lock. So each has a byte of its own.
func changesContainer(c *lower.Call) {
	c.Emit(&ir.Touch{Addr: c.Displace(c.Pointer(0), 1), Size: ir.IntConst(c.SizeT, 1), Write: true})
}

func removes(c *lower.Call) { noteUnlink(c.Emitter) }

// entries holds what was put in any container of the first argument's type.
func entries(c *lower.Call) ir.Operand {
	return c.Shared("the entries of a "+argument(c, 0).typ.String(), c.Opaque)
}

func keeps(arg int) lower.Effect {
	return func(c *lower.Call) { c.Maybe(func() { c.Store(entries(c), c.Pointer(arg), ir.Hidden) }) }
}

func finds(c *lower.Call) {
	if c.ResultType != nil && c.ResultType.Kind == ir.Pointer {
		c.Result = c.Load(c.Opaque, entries(c), ir.Hidden)
	}
}
