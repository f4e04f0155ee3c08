package kernel

import (
	"math"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

// The usual results.
var (
	status  = models.Between(ir.Unseen, -maxErrno, 0)
	boolean = models.Between(ir.Unseen, 0, 1)
)

// A row with no effects touches none of the module's memory, and yields any value.
func addServices(t *models.Table) {
	t.Add("panic", models.Prints(0), models.Halts)
	t.Add("fortify_panic __fortify_panic", models.Halts)
	t.Add(`get_current current_thread_info get_irq_regs utsname capable ns_capable signal_pending fatal_signal_pending need_resched
		try_to_freeze freezing __refrigerator schedule schedule_timeout* io_schedule* yield cond_resched _cond_resched __cond_resched*
		__might_sleep ___might_sleep cpu_relax rep_nop msleep msleep_interruptible ssleep usleep_range __udelay __ndelay __delay
		__const_udelay __bad_udelay __bad_ndelay send_sig send_sig_info force_sig kill_pid kill_pid_info flush_signals allow_signal
		get_pid put_pid pid_vnr __task_pid_nr_ns set_user_nice sched_setscheduler set_cpus_allowed_ptr debug_smp_processor_id
		try_module_get module_put __module_get __request_module dump_stack warn_slowpath_* __warn_printk add_taint
		emergency_restart kernel_restart kernel_power_off orderly_poweroff machine_restart handle_sysrq pm_suspend
		printk_ratelimit __printk_ratelimit ___ratelimit net_ratelimit
		cpumask_next cpumask_first cpumask_weight`)
	t.Add("trace_* security_* audit_*", asDeclared)
	t.Add("printk_timed_ratelimit", models.Sets(0), boolean)
	// The compiler must remove every call of these.
	t.Add(`____ilog2_NaN __bad_percpu_size __bad_size_call_parameter __get_user_bad __put_user_bad __cmpxchg_wrong_size __xchg_wrong_size
		__xadd_wrong_size __add_wrong_size __compiletime_assert_* data_access_exceeds_word_size __bad_copy_* copy_from_user_overflow
		copy_to_user_overflow __copy_from_user_overflow __copy_to_user_overflow __put_user_X`)

	t.Add(`msecs_to_jiffies __msecs_to_jiffies usecs_to_jiffies __usecs_to_jiffies jiffies_to_msecs jiffies_to_usecs jiffies_to_clock_t
		clock_t_to_jiffies mktime mktime64 ns_to_timespec ns_to_timeval _bcd2bin _bin2bcd int_sqrt gcd lcm hex_to_bin __sw_hweight*
		rtc_month_days rtc_year_days bitrev16 bitrev32`, models.Pure)
	t.Add(`round_jiffies* get_jiffies_64 get_seconds get_cycles sched_clock local_clock current_kernel_time ktime_get ktime_get_ns
		ktime_get_real ktime_get_with_offset ktime_get_seconds ktime_get_real_seconds ktime_get_raw get_random_int get_random_long
		get_random_u32 get_random_u64 prandom_u32 prandom_seed prandom_reseed_late native_read_tsc`)
	t.Add(`do_gettimeofday getnstimeofday getnstimeofday64 ktime_get_ts ktime_get_ts64 ktime_get_real_ts64 getrawmonotonic
		get_monotonic_boottime set_normalized_timespec`, models.Sets(0))
	t.Add("jiffies_to_timespec jiffies_to_timeval rtc_time_to_tm rtc_time64_to_tm", models.Sets(1))
	t.Add("timespec_to_jiffies timeval_to_jiffies rtc_valid_tm rtc_tm_to_time64", models.Gets(0))
	t.Add("rtc_tm_to_time", models.Gets(0), models.Sets(1))
	t.Add("get_random_bytes prandom_bytes", models.FillsBytes(0, 1))
	t.Add("memzero_explicit", models.Repeats(0, -1, 1))
	t.Add("add_device_randomness", models.ReadsBytes(0, 1))
	t.Add("crc32_le crc32_be crc16 crc_ccitt crc_itu_t crc32c", models.ReadsBytes(1, 2))
	t.Add("csum_partial", models.ReadsBytes(0, 1))
	t.Add("sha_init", models.Fills(0))
	t.Add("sha_transform md5_transform", models.Reads(1), models.Fills(0, 2))
}

func addText(t *models.Table) {
	t.Add("printk _printk no_printk early_printk printk_deferred", models.Prints(0))
	t.Add(models.Variants("dev_ _dev_ netdev_", "emerg alert crit err warn notice info", "-")+" __dynamic_pr_debug", models.Prints(1))
	t.Add("dev_printk netdev_printk __dynamic_dev_dbg __dynamic_netdev_dbg", models.Prints(2))
	t.Add("vprintk", models.PrintsList(0))
	t.Add("print_hex_dump", models.ReadsBytes(5, 6))
	t.Add("sprintf sysfs_emit", models.Prints(1), models.Fills(0))
	t.Add("snprintf scnprintf", models.Prints(2), models.FillsBytes(0, 1))
	t.Add("vsprintf", models.PrintsList(1), models.Fills(0))
	t.Add("vsnprintf vscnprintf", models.PrintsList(2), models.FillsBytes(0, 1))
	t.Add("kasprintf", models.Prints(1), models.Fresh)
	t.Add("add_uevent_var", models.Prints(1), status)
	t.Add("sscanf", models.Reads(0), models.Scans(1, false))
	t.Add("simple_strtoul simple_strtol simple_strtoull simple_strtoll memparse", models.Reads(0), func(c *lower.Call) {
		unlessNull(c.Emitter, c.Pointer(1), func() {
			models.Within(0)(c)
			c.Store(c.Pointer(1), c.Result, ir.Plain)
		})
	}, func(c *lower.Call) { c.Result = nil }) // the text decides the number
	numbers := "int uint l ul ll ull u8 s8 u16 s16 u32 s32 u64 s64"
	t.Add(models.Variants("kstrto _kstrto", numbers, "-"), models.Reads(0), models.Sets(2), status)
	t.Add(models.Variants("kstrto", numbers, "_from_user"), models.Sets(3), status)
	t.Add("strtobool kstrtobool", models.Reads(0), models.Sets(1), status)
	t.Add("sysfs_streq", models.Reads(0, 1))
	t.Add("strnicmp", models.ReadsUpTo(0, 2), models.ReadsUpTo(1, 2))
	t.Add("match_string __sysfs_match_string", models.ReadsAll(0), models.Reads(2))
	t.Add("strscpy sized_strscpy", models.ReadsUpTo(1, 2), models.FillsBytes(0, 2))
	t.Add("skip_spaces", models.Reads(0), models.Within(0))
	t.Add("strim", models.Fills(0), models.Within(0))
	t.Add("__memcpy __inline_memcpy", models.Copies(0, 1, 2), models.Returns(0))
}

// A device's registers are not memory of the module, so only the buffer of a transfer is accessed.
func addHardware(t *models.Table) {
	t.Add(models.Variants("in out", "b w l", "- _p"))
	t.Add(models.Variants("read write __raw_read __raw_write __read __write", "b w l q", "- _relaxed"))
	t.Add(models.Variants("ioread iowrite", "8 16 32 64", "- be"))
	t.Add(models.Variants("ins", "b w l", "-")+" "+models.Variants("ioread", "8 16 32", "_rep"), models.Fills(1))
	t.Add(models.Variants("outs", "b w l", "-")+" "+models.Variants("iowrite", "8 16 32", "_rep"), models.Reads(1))
	t.Add("memcpy_fromio", models.FillsBytes(0, 2))
	t.Add("memcpy_toio", models.ReadsBytes(1, 2))
	t.Add("ioremap* devm_ioremap* ioport_map pci_iomap pci_ioremap_bar pcim_iomap of_iomap xlate_dev_mem_ptr", models.Fresh)
	t.Add("__request_region __devm_request_region", provides, models.Or(ir.Unseen, 0))
	t.Add(`memset_io iounmap ioport_unmap pci_iounmap unxlate_dev_mem_ptr __release_region __check_region request_resource release_resource
		request_dma free_dma native_io_delay slow_down_io rtc_cmos_read rtc_cmos_write ec_write native_read_msr* native_write_msr*
		pci_enable_* pci_disable_* pcim_enable_device pci_set_master pci_clear_master pci_set_mwi pci_set_power_state pci_choose_state
		pci_save_state pci_restore_state pci_request_* pci_release_* pci_find_capability pci_set_dma_mask pci_set_consistent_dma_mask
		pci_get_device pci_get_class pci_get_subsys pci_write_config_* pci_bus_write_config_* dma_set_mask* dma_set_coherent_mask dma_supported
		dma_map_* dma_unmap_* dma_sync_* dma_mapping_error pci_map_* pci_unmap_* pci_dma_*
		gpio_request gpio_request_one devm_gpio_request* gpio_free gpio_direction_* gpio_get_value* gpio_set_value* gpio_to_irq gpiod_*
		clk_* devm_clk_get regulator_enable regulator_disable regulator_get regulator_put devm_regulator_get
		i2c_smbus_read_byte i2c_smbus_read_byte_data i2c_smbus_read_word_data i2c_smbus_write_byte i2c_smbus_write_byte_data
		i2c_smbus_write_word_data regmap_write regmap_update_bits regmap_update_bits_base device_property_present device_property_match_string
		 of_find_* of_get_* of_device_is_* dmi_get_system_info dmi_match
		acpi_register_gsi acpi_unregister_gsi`, asDeclared)
	t.Add("pci_read_config_*", models.Sets(2)) // its errors are positive
	t.Add("regmap_read of_address_to_resource of_property_read_*", models.Sets(2), status)
	t.Add(models.Variants("of_property_read_", "u8 u16 u32 u64 string variable_u8 variable_u16 variable_u32 variable_u64", "_array")+
		" of_property_read_string_helper", models.Fills(2), models.Between(ir.Unseen, -maxErrno, math.MaxInt32))
	t.Add("of_property_read_u32_index of_property_read_u64_index of_property_read_string_index", models.Sets(3), status)
	t.Add("of_property_read_bool", boolean)
	// These take callbacks or fill buffers, unlike the rest of their families.
	t.Add(`pci_request_irq clk_register* clk_hw_register* clk_notifier_register clk_bulk_* dma_map_sg*
		of_get_mac_address of_get_phy_mode of_get_videomode of_get_display_timing of_get_fb_videomode`, models.Unmodelled)
	t.Add("gpiod_get_array_value* gpiod_get_raw_array_value*", models.Reads(1), func(c *lower.Call) { models.Fills(len(c.Args) - 1)(c) })
	t.Add("gpiod_set_array_value* gpiod_set_raw_array_value*", models.Reads(1), func(c *lower.Call) { models.Reads(len(c.Args) - 1)(c) })
	t.Add("pci_enable_msix*", models.Fills(1))
	t.Add("pci_bus_read_config_*", models.Sets(3))
	t.Add("ec_read acpi_resource_to_address64", models.Sets(1))
	t.Add("pci_match_id of_match_device of_match_node", models.Reads(0), models.Within(0), models.Or(ir.Unseen, 0))
	t.Add("i2c_master_send", models.ReadsBytes(1, 2))
	t.Add("i2c_master_recv", models.FillsBytes(1, 2))
	t.Add("i2c_smbus_write_i2c_block_data", models.ReadsBytes(3, 2))
	t.Add("i2c_smbus_read_i2c_block_data", models.FillsBytes(3, 2))
	t.Add("acpi_walk_resources", callsNow(2, 3))
	t.Add("dmi_check_system", func(c *lower.Call) {
		table := argument(c, 0)
		for _, path := range callbacksOf(table.typ, nil) {
			entry := object{table.typ, c.Index(table.addr, c.Convert(c.Unknown(c.Unsigned(2), ir.Unseen), c.Word), c.Type(table.typ))}
			c.Repeat(func() { scene{}.with(entry).run(c.Emitter, entry, path) })
		}
	})
	t.Add("driver_find_device bus_find_device class_find_device driver_for_each_device bus_for_each_dev class_for_each_device", callsNow(3, 2))
	t.Add("device_for_each_child device_find_child", callsNow(2, 1))
}

// asDeclared is for a family whose members are too many to list. One that takes a callback is unseen
// code. Otherwise it reads or writes the numbers and pointers that it is given the address of.
func asDeclared(c *lower.Call) {
	if slices.ContainsFunc(c.Types, isCallback) {
		models.Unmodelled(c)
		return
	}
	for i, typ := range c.Types {
		switch target := pointee(typ); {
		case target == nil || !target.IsScalar():
		case target.Qualifiers&ctypes.Const != 0:
			models.Reads(i)(c)
		case target.Size() == 1:
			models.Fills(i)(c)
		default:
			models.Sets(i)(c)
		}
	}
}

// callsNow calls a function any number of times before it returns, with data from another argument.
func callsNow(function, data int) lower.Effect {
	return func(c *lower.Call) {
		if function < len(c.Types) {
			c.Repeat(func() {
				scene{}.passing(c.Pointer(data)).call(c.Emitter, object{pointee(c.Types[function]), c.Pointer(function)})
			})
		}
	}
}
