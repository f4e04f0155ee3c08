package kernel

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
)

// addClasses adds the kinds of device that a probe registers until its own device is unbound.
func addClasses(t *models.Table) {
	t.Add("devm_led_classdev_register devm_led_classdev_register_ext devm_hwrng_register", mayFail(registers(1, untilUnbound))).Forks = true
	t.Add("devm_hwmon_device_register_with_info", registersMonitor)
	t.Add("__devm_regmap_init_i2c __devm_regmap_init_spi", registers(1, passes(0), untilUnbound), provides)
	t.Add("hwmon_notify_event", status)
	t.Add("devm_rtc_allocate_device", providesBlank, func(c *lower.Call) {
		object{resultPointee(c), c.Result}.device(c.Emitter).set(c.Emitter, "parent", c.Pointer(0))
	})
	t.Add("__devm_rtc_register_device", mayFail(registersClock)).Forks = true
}

// registersMonitor makes a hardware monitor, whose operations find the driver's data in it.
func registersMonitor(c *lower.Call) {
	device := scene{}.with(argument(c, 0)).provided(c.Emitter, record(c.Unit, "device"))
	device.set(c.Emitter, "driver_data", c.Arg(2))
	s := untilUnbound(c, scene{}.with(device).passing(c.Pointer(2)), device)
	s.serve(c.Emitter, argument(c, 3))
	s.serveGroups(c.Emitter, c.Pointer(4))
	c.Result = device.addr
}

// registersClock serves a real-time clock, whose operations get its parent. All but proc run under its lock.
func registersClock(c *lower.Call) {
	clock := argument(c, 1)
	parent := clock.device(c.Emitter).follow(c.Emitter, "parent")
	s := scene{}.with(parent).until(managedKey(c.Emitter, parent))
	operations := clock.follow(c.Emitter, "ops")
	unlocked, locked := split(callbacksOf(operations.typ, nil), "proc")
	s.offer(c.Emitter, operations, unlocked)
	if lock, ok := clock.member(c.Emitter, "ops_lock"); ok {
		s = s.under(lock.addr)
	}
	s.offer(c.Emitter, operations, locked)
}
