package kernel

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

func addNetwork(t *models.Table) {
	t.Add(interfaceAllocators, allocatesInterface, orNull)
	t.Add("netdev_priv", func(c *lower.Call) { c.Result = argument(c, 0).get(c.Emitter, privateArea) })
	t.Add("register_netdev register_netdevice", mayFail(servesInterface)).Forks = true
	t.Add("unregister_netdev unregister_netdevice", unregisters(0))
	t.Add("rtnl_lock", func(c *lower.Call) { c.Emit(&ir.Lock{Addr: token(c.Unit, rtnl)}) })
	t.Add("rtnl_trylock", func(c *lower.Call) { c.Result = c.Value(ir.Bool, &ir.Lock{Addr: token(c.Unit, rtnl), Try: true}) })
	t.Add("rtnl_unlock", func(c *lower.Call) { c.Emit(&ir.Unlock{Addr: token(c.Unit, rtnl)}) })
	for name, at := range map[string]int64{"netif_tx": transmitLockAt, "netif_addr": addressLockAt} {
		t.Add(models.Variants(name, "_lock", "- _bh _nested"), func(c *lower.Call) {
			lock := internal(ir.Exclusive)
			lock.Addr = c.Displace(c.Pointer(0), at)
			c.Emit(&lock)
		})
		t.Add(models.Variants(name, "_unlock", "- _bh"), func(c *lower.Call) { c.Emit(&ir.Unlock{Addr: c.Displace(c.Pointer(0), at)}) })
	}
	t.Add("__alloc_skb alloc_skb dev_alloc_skb netdev_alloc_skb __netdev_alloc_skb netdev_alloc_skb_ip_align skb_clone skb_copy", provides, orNull)
	t.Add("netif_rx netif_rx_ni netif_receive_skb kfree_skb kfree_skb_reason consume_skb dev_kfree_skb_* __dev_kfree_skb_*", consumesPacket(0))
	t.Add("napi_gro_receive", consumesPacket(1))
	t.Add("free_netdev", func(c *lower.Call) { free(c.Emitter, argument(c, 0).get(c.Emitter, privateArea)) }, frees(0))
	t.Add("skb_trim", advances("len"))
	t.Add("skb_put skb_push skb_pull", advances("len"), func(c *lower.Call) { c.Result = argument(c, 0).get(c.Emitter, "data") })
	t.Add(`ether_setup eth_type_trans eth_validate_addr eth_mac_addr eth_change_mtu ethtool_op_*
		netif_carrier_* netif_start_queue netif_stop_queue netif_wake_queue netif_queue_stopped
		netif_tx_* netif_device_attach netif_device_detach`)
}

// consumesPacket runs the destructor that the module may have set, and frees the packet.
func consumesPacket(arg int) lower.Effect {
	return func(c *lower.Call) {
		packet := argument(c, arg)
		destructor, _ := split(callbacksOf(packet.typ, nil), "destructor")
		unlessNull(c.Emitter, packet.addr, func() { scene{}.with(packet).runAll(c.Emitter, packet, destructor, func() {}) })
		frees(arg)(c)
	}
}

const (
	rtnl                = "the kernel's rtnl_mutex"
	interfaceAllocators = "alloc_netdev_mqs alloc_etherdev_mqs"
	// The bytes of an interface that stand for the lock of its transmit queue, and for that of its address lists.
	transmitLockAt, addressLockAt = runningAt, handledAt
	// privateArea is the member of a struct net_device, unused by drivers, in which netdev_priv finds its result.
	privateArea = "ip_ptr"
	// configuring lists the operations of a network interface that run under the rtnl mutex.
	configuring = "ndo_open ndo_stop ndo_do_ioctl ndo_change_mtu ndo_set_mac_address ndo_validate_addr ndo_set_features ndo_init ndo_uninit"
)

func allocatesInterface(c *lower.Call) {
	providesBlank(c)
	device, private := object{record(c.Unit, "net_device"), c.Result}, c.Result
	models.Allocates(ir.Alloc{Heap: true, Zeroed: true}, 0)(c)
	private, c.Result = c.Result, private
	device.set(c.Emitter, privateArea, private)
	device.set(c.Emitter, "features", ir.Zero(c.Int))
	for i, typ := range c.Types {
		if isCallback(typ) {
			c.Invoke(nil, c.Pointer(i), device.addr)
		}
	}
}

func servesInterface(c *lower.Call) {
	device := argument(c, 0)
	s := untilUnregistered(c, scene{}, device)
	locked, rest := split(callbacksOf(device.typ, nil), configuring)
	transmitting, rest := split(rest, "ndo_start_xmit ndo_tx_timeout")
	filtering, rest := split(rest, "ndo_set_rx_mode ndo_set_multicast_list")
	var free []callback
	for _, path := range rest {
		if path[0].Name == "ethtool_ops" {
			locked = append(locked, path)
		} else {
			free = append(free, path)
		}
	}
	s.under(token(c.Unit, rtnl)).offer(c.Emitter, device, locked)
	s.offer(c.Emitter, device, free)
	s.under(c.Displace(device.addr, addressLockAt)).offer(c.Emitter, device, filtering)
	c.Either(transmitsInTurn(c, device),
		func() { s.under(c.Displace(device.addr, transmitLockAt)).offer(c.Emitter, device, transmitting) },
		func() { s.offer(c.Emitter, device, transmitting) })
}

// transmitsInTurn yields whether an interface has one transmit queue, and leaves the locking of that to the kernel.
func transmitsInTurn(c *lower.Call, device object) ir.Operand {
	const locksItself = 1 << 12 // NETIF_F_LLTX, which later became the member lltx
	if !hasSingleQueues(c.Unit) || hasMember(device, "lltx") && usesMember(device.typ, "lltx") {
		return ir.Zero(ir.Bool)
	}
	return c.BinaryConst(ir.Eq, c.BinaryConst(ir.And, c.Convert(device.get(c.Emitter, "features"), c.SizeT), locksItself), 0)
}

// hasSingleQueues reports whether the module allocates its interfaces, each with one transmit queue.
func hasSingleQueues(u *lower.Unit) bool {
	var calls []*tree.Call
	for name := range strings.FieldsSeq(interfaceAllocators) {
		if u.Uses(name) {
			calls = append(calls, u.Tree.Linked[name].Calls...)
		}
	}
	return len(calls) > 0 && !slices.ContainsFunc(calls, func(call *tree.Call) bool {
		if len(call.Args) < 2 {
			return true
		}
		count, fixed := call.Args[len(call.Args)-2].(*tree.Int)
		return !fixed || count.Value != 1
	})
}
