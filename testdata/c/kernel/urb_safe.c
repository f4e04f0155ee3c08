// usb_kill_urb waits for the completion.
// flags: -kernel
#include "include/kernel.h"

struct urb { int status; void *transfer_buffer, *context; unsigned transfer_buffer_length; void (*complete)(struct urb *); };
struct urb *usb_alloc_urb(int packets, int flags);
int usb_submit_urb(struct urb *urb, int flags);
void usb_kill_urb(struct urb *urb);
int usb_unlink_urb(struct urb *urb);

static struct urb *pending;
static int failures;

static void done(struct urb *urb) {
  if (urb->status == -71)
    failures++;
}

static int start(void) {
  struct urb *urb = usb_alloc_urb(0, GFP_KERNEL);
  if (!urb)
    return -12;
  pending = urb;
  pending->status = 0;
  pending->complete = done;
  return usb_submit_urb(pending, GFP_KERNEL);
}
module_init(start);

static void stop(void) {
  usb_kill_urb(pending);
  failures = 0;
}
module_exit(stop);
