// Just enough of a kernel for the fixtures. Only the names are those of Linux.
#define NULL ((void *)0)
#define GFP_KERNEL 0
#define container_of(pointer, type, member) ((type *)((char *)(pointer) - __builtin_offsetof(type, member)))
#define READ_ONCE(x) (*(volatile __typeof__(x) *)&(x))
#define WRITE_ONCE(x, value) (READ_ONCE(x) = (value))
#define rcu_assign_pointer(x, value) ({ __typeof__(x) assigned = (value); __asm__ volatile("" ::: "memory"); WRITE_ONCE(x, assigned); })
#define in_section(name) __attribute__((used, section(name)))

struct module;
extern struct module __this_module;
#define THIS_MODULE (&__this_module)
#define module_init(f) int init_module(void) __attribute__((alias(#f)))
#define module_exit(f) void cleanup_module(void) __attribute__((alias(#f)))
#define EXPORT_SYMBOL(f) static const void *const export_##f in_section("___ksymtab+" #f) = &f

struct kernel_param_ops { int flags; };
extern const struct kernel_param_ops param_ops_int;
struct kernel_param { const struct kernel_param_ops *ops; int perm; void *arg; };
#define module_param(name, type, mode) \
  static const struct kernel_param param_##name in_section("__param") = {&param_ops_##type, mode, &name}

void *kzalloc(unsigned long size, int flags);
void kfree(const void *block);
unsigned long copy_from_user(void *to, const void *from, unsigned long size);
unsigned char inb(int port);

typedef struct spinlock { int word; } spinlock_t;
void _raw_spin_lock(spinlock_t *lock);
void _raw_spin_unlock(spinlock_t *lock);
static inline void spin_lock(spinlock_t *lock) { _raw_spin_lock(lock); }
static inline void spin_unlock(spinlock_t *lock) { _raw_spin_unlock(lock); }

struct mutex { int word; };
void mutex_lock(struct mutex *lock);
int mutex_lock_interruptible(struct mutex *lock);
void mutex_unlock(struct mutex *lock);

struct semaphore { int count; };
int down_interruptible(struct semaphore *semaphore);
void up(struct semaphore *semaphore);

struct completion { int done; };
void complete(struct completion *completion);
void wait_for_completion(struct completion *completion);

typedef struct { int word; } seqlock_t;
void write_seqlock(seqlock_t *lock);
void write_sequnlock(seqlock_t *lock);
unsigned read_seqbegin(const seqlock_t *lock);
int read_seqretry(const seqlock_t *lock, unsigned start);

typedef struct { int counter; } atomic_t;
void atomic_inc(atomic_t *value);
void set_bit(long bit, unsigned long *words);
void __set_bit(long bit, unsigned long *words);

void rcu_read_lock(void);
void rcu_read_unlock(void);
void synchronize_rcu(void);

struct list_head { struct list_head *next, *prev; };
static inline void list_add(struct list_head *node, struct list_head *head) {
  node->prev = head;
  node->next = head->next;
  node->next->prev = node;
  head->next = node;
}

struct inode { int i_rdev; };
struct file { void *private_data; };
struct file_operations {
  struct module *owner;
  int (*open)(struct inode *, struct file *);
  long (*write)(struct file *, const char *, unsigned long);
  int (*release)(struct inode *, struct file *);
};
int register_chrdev(unsigned major, const char *name, const struct file_operations *operations);
void unregister_chrdev(unsigned major, const char *name);

struct timer_list { long expires; void (*function)(unsigned long); unsigned long data; };
int mod_timer(struct timer_list *timer, unsigned long expires);
int del_timer(struct timer_list *timer);
int del_timer_sync(struct timer_list *timer);

struct work_struct { long pending; struct list_head entry; void (*func)(struct work_struct *); };
int schedule_work(struct work_struct *work);
int flush_work(struct work_struct *work);
int cancel_work_sync(struct work_struct *work);
struct workqueue_struct *alloc_workqueue(const char *name, unsigned flags, int most_active);
int queue_work(struct workqueue_struct *queue, struct work_struct *work);
void flush_workqueue(struct workqueue_struct *queue);
void drain_workqueue(struct workqueue_struct *queue);

struct tasklet_struct {
  long state;
  _Bool use_callback;
  union { void (*func)(unsigned long); void (*callback)(struct tasklet_struct *); };
  unsigned long data;
};
void tasklet_schedule(struct tasklet_struct *tasklet);

struct task_struct { int pid; };
struct task_struct *kthread_run(int (*function)(void *), void *data, const char *name);
int kthread_should_stop(void);
int kthread_stop(struct task_struct *task);

int request_irq(unsigned line, int (*handler)(int, void *), unsigned long flags, const char *name, void *device);
void free_irq(unsigned line, void *device);

struct notifier_block { int (*notifier_call)(struct notifier_block *, unsigned long, void *); };
int register_reboot_notifier(struct notifier_block *block);
int unregister_reboot_notifier(struct notifier_block *block);

struct kobject { long state; };
struct device {
  struct device *parent;
  struct kobject kobj;
  const struct device_type *type;
  void *driver_data;
};
struct device_type { void (*release)(struct device *); };
struct dev_pm_ops { int (*runtime_suspend)(struct device *); };
struct device_driver { const struct dev_pm_ops *pm; };
void put_device(struct device *dev);
struct attribute { const char *name; };
struct device_attribute {
  struct attribute attr;
  long (*show)(struct device *, struct device_attribute *, char *);
  long (*store)(struct device *, struct device_attribute *, const char *, unsigned long);
};
struct attribute_group { struct attribute **attrs; };
int sysfs_create_group(struct kobject *holder, const struct attribute_group *group);
void sysfs_remove_group(struct kobject *holder, const struct attribute_group *group);

struct pci_dev { unsigned irq; struct device dev; };
struct pci_driver { const char *name; int (*probe)(struct pci_dev *); void (*remove)(struct pci_dev *); struct device_driver driver; };
int pci_register_driver(struct pci_driver *driver);
void pci_unregister_driver(struct pci_driver *driver);

struct ctl_table {
  const char *procname;
  void *data;
  int maxlen, mode;
  int (*proc_handler)(struct ctl_table *, int, void *, unsigned long *, long long *);
};
int proc_dointvec(struct ctl_table *entry, int write, void *buffer, unsigned long *size, long long *position);
struct ctl_table_header *register_sysctl_table(struct ctl_table *table);
