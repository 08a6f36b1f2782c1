// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel exports neither its page table walker nor its helpers for Accessed
 * bits and TLBs, so this does their work, for x86-64.
 */
#include <linux/magic.h>
#include <linux/mm.h>
#include <linux/page_idle.h>
#include <linux/sched/mm.h>
#include <linux/sched/signal.h>
#include <linux/swap.h>
#include <linux/swapops.h>

#include <asm/tlbflush.h>

#include "page_walk.h"

#ifndef CONFIG_X86_64
#error "whet.ko tracks pages only on x86-64"
#endif

#define TABLES_IN_STEP 8

/* Shared anonymous memory is a file in tmpfs. */
static bool is_tracked_area(const struct vm_area_struct *vma)
{
	if (vma->vm_flags & (VM_IO | VM_PFNMAP | VM_MIXEDMAP | VM_HUGETLB))
		return false;
	if (!(vma->vm_flags & VM_SHARED))
		return vma->anon_vma;
	return vma->vm_file &&
	       file_inode(vma->vm_file)->i_sb->s_magic == TMPFS_MAGIC;
}

/* NULL for the huge zero page, a file's page and a device's. */
static struct folio *tracked_folio(unsigned long pfn)
{
	struct folio *folio = page_folio(pfn_to_page(pfn));

	if (folio_is_zone_device(folio))
		return NULL;
	return folio_test_anon(folio) || folio_test_swapbacked(folio) ? folio :
									NULL;
}

/* Reclaim would have learnt of this use from the bit that is now gone. */
static void tell_reclaim(struct folio *folio)
{
	if (IS_ENABLED(CONFIG_PAGE_IDLE_FLAG))
		folio_set_young(folio);
	else
		folio_mark_accessed(folio);
}

/* @entry is a present PTE or huge PMD, whose lock is held. */
static void visit_present(const struct page_walk *walk, unsigned long *entry,
			  unsigned long pfn, unsigned long address,
			  unsigned long end)
{
	bool seen = test_bit(_PAGE_BIT_ACCESSED, entry);
	struct folio *folio = walk->window || seen ? tracked_folio(pfn) : NULL;

	if (!folio)
		return;
	if (walk->window) {
		page_window_add(walk->window, address, end, folio_nid(folio),
				seen);
	} else {
		/* Atomic, since the processor may be setting the Dirty bit. */
		clear_bit(_PAGE_BIT_ACCESSED, entry);
		tell_reclaim(folio);
	}
}

/* A page that is being moved or split is still there, and keeps its history. */
static void visit_absent(const struct page_walk *walk, swp_entry_t entry,
			 unsigned long address, unsigned long end)
{
	struct folio *folio;

	if (!walk->window || !is_migration_entry(entry))
		return;
	folio = tracked_folio(swp_offset_pfn(entry));
	if (folio)
		page_window_add(walk->window, address, end, folio_nid(folio),
				false);
}

static void walk_ptes(const struct page_walk *walk, pte_t *pte,
		      unsigned long end)
{
	for (unsigned long at = walk->address; at < end;
	     at += PAGE_SIZE, pte++) {
		pte_t value = ptep_get(pte);

		if (is_swap_pte(value))
			visit_absent(walk, pte_to_swp_entry(value), at,
				     at + PAGE_SIZE);
		else if (pte_present(value) && !pte_special(value))
			visit_present(walk, &pte->pte, pte_pfn(value), at,
				      at + PAGE_SIZE);
	}
}

/* Unless locks are split, one serves all the tables, and it is held. */
static void lock_and_walk_ptes(const struct page_walk *walk, pmd_t *pmd,
			       unsigned long end)
{
	pte_t *pte = pte_offset_kernel(pmd, walk->address);
	spinlock_t *lock = pte_lockptr(walk->mm, pmd);

	if (lock == pmd_lockptr(walk->mm, pmd)) {
		walk_ptes(walk, pte, end);
		return;
	}
	spin_lock_nested(lock, SINGLE_DEPTH_NESTING);
	walk_ptes(walk, pte, end);
	spin_unlock(lock);
}

/* The PMD's lock holds off a split, a collapse, and the freeing of its PTEs. */
static void walk_pmd(const struct page_walk *walk, pmd_t *pmd,
		     unsigned long end)
{
	spinlock_t *lock = pmd_lock(walk->mm, pmd);
	pmd_t value = *pmd;

	if (is_pmd_migration_entry(value))
		visit_absent(walk, pmd_to_swp_entry(value), walk->address, end);
	else if (pmd_present(value) && pmd_leaf(value))
		visit_present(walk, &pmd->pmd, pmd_pfn(value), walk->address,
			      end);
	else if (pmd_present(value))
		lock_and_walk_ptes(walk, pmd, end);
	spin_unlock(lock);
}

/* Walk what one PMD maps, or skip one hole. Returns where that ends. */
static unsigned long walk_table(const struct page_walk *walk, unsigned long end)
{
	unsigned long address = walk->address;
	pgd_t *pgd = pgd_offset(walk->mm, address);
	p4d_t *p4d;
	pud_t *pud;
	pmd_t *pmd;

	if (pgd_none(READ_ONCE(*pgd)))
		return pgd_addr_end(address, end);
	p4d = p4d_offset(pgd, address);
	if (p4d_none(READ_ONCE(*p4d)))
		return p4d_addr_end(address, end);
	pud = pud_offset(p4d, address);
	if (!pud_present(READ_ONCE(*pud)) || pud_leaf(READ_ONCE(*pud)))
		return pud_addr_end(address, end);
	pmd = pmd_offset(pud, address);
	end = pmd_addr_end(address, end);
	if (!pmd_none(READ_ONCE(*pmd)))
		walk_pmd(walk, pmd, end);
	return end;
}

/* Only inside an area: munmap() frees others' tables under the read lock. */
static void walk_areas(struct page_walk *walk)
{
	struct vm_area_struct *vma = NULL;

	for (int i = 0; i < TABLES_IN_STEP && walk->address < walk->end; i++) {
		unsigned long end;

		if (!vma || walk->address >= vma->vm_end)
			vma = find_vma(walk->mm, walk->address);
		if (!vma || vma->vm_start >= walk->end) {
			walk->address = walk->end;
			return;
		}
		end = min(vma->vm_end, walk->end);
		walk->address = max(walk->address, vma->vm_start);
		walk->address = is_tracked_area(vma) ? walk_table(walk, end) :
						       end;
	}
}

int page_walk_step(struct page_walk *walk)
{
	int err = 0;

	cond_resched();
	if (fatal_signal_pending(current))
		return -EINTR;
	if (walk->window)
		err = page_window_reserve(walk->window,
					  TABLES_IN_STEP * PTRS_PER_PTE);
	if (err)
		return err;
	if (!mmget_not_zero(walk->mm))
		return -EAGAIN;
	err = mmap_read_lock_killable(walk->mm);
	if (!err) {
		walk_areas(walk);
		mmap_read_unlock(walk->mm);
	}
	mmput(walk->mm);
	return err;
}

static void flush_here(void *unused)
{
	__flush_tlb_all();
}

void page_walk_flush(struct mm_struct *mm)
{
	/*
	 * A processor that has switched away may keep the entries, and drops
	 * them on seeing a new generation. This is a full barrier too.
	 */
	atomic64_inc_return(&mm->context.tlb_gen);
	on_each_cpu_mask(mm_cpumask(mm), flush_here, NULL, true);
}
