#include "runtime/budget.h"

#include <fmt/format.h>

#include <atomic>

#include "runtime/errors.h"
#include "runtime/system.h"

namespace trilith {

struct Budget::Whole {
    Limits limits;
    bool is_checked = environment("TRILITH_CHECK_BUDGET").has_value();
    std::atomic<size_t> lent = 0;
    std::atomic<size_t> spent = 0;

    void check(size_t drawn, size_t size, std::string_view what) const {
        if (drawn > size && is_checked)
            throw std::logic_error(
                fmt::format("{} of {} bytes is overdrawn to {}", what, size, drawn));
    }
};

struct Budget::Account {
    std::shared_ptr<Whole> whole;
    std::shared_ptr<Account> parent;
    size_t size = 0;
    size_t share = 0;  // The part of `size` that the parent pays.
    size_t spent = 0;
    std::atomic<size_t> drawn = 0;

    ~Account() {
        if (!parent) return;
        parent->drawn -= share;
        whole->lent -= size - share;
        whole->spent -= spent;
    }
};

Budget::Budget(const Limits& limits) : account_(std::make_shared<Account>()) {
    account_->whole = std::make_shared<Whole>();
    account_->whole->limits = limits;
    account_->size = limits.usable_bytes;
}

size_t Budget::bytes() const { return less(account_->size, account_->drawn); }

size_t Budget::usable_bytes() const { return account_->whole->limits.usable_bytes; }

Budget Budget::split(size_t share, size_t least) const {
    Whole& whole = *account_->whole;
    Budget part;
    Account& account = *(part.account_ = std::make_shared<Account>());
    account.whole = account_->whole;
    account.parent = account_;
    account.size = std::max(share, least);
    account.share = share;
    const size_t drawn = account_->drawn += share;
    const size_t lent = whole.lent += account.size - share;
    whole.check(drawn, account_->size, "a budget");
    whole.check(lent, whole.limits.reserve_bytes, "the reserve");
    return part;
}

Budget Budget::spend(size_t bytes) const {
    Whole& whole = *account_->whole;
    Budget part = split(bytes);
    const size_t spent = whole.spent += part.account_->spent = bytes;
    if (spent > whole.limits.ceiling_bytes) fail_budget("this work", 2 * spent);
    return part;
}

void divide_into(size_t bytes, std::span<const Need> needs, std::span<size_t> shares) {
    // Each part gets its weight times one level, and the highest level that fits is searched for.
    const auto total_at = [&](size_t level) {
        uint128_t total = 0;
        for (size_t i = 0; i < needs.size(); ++i) {
            const Need& need = needs[i];
            shares[i] = std::max(need.least, std::min(level * need.weight, need.most));
            total += shares[i];
        }
        return total;
    };
    total_at(first_failing(1, bytes + 1, [&](size_t level) { return total_at(level) <= bytes; }) -
             1);
}

}  // namespace trilith
