// Memory that is divided and handed down. Buffers and smaller budgets draw on a budget for as long
// as they live, so a stage plans with what is really left.
//
// A part can be overdrawn by a planner's mistake while its neighbours still have room. That fails
// the run only under TRILITH_CHECK_BUDGET, which all tests set. The ceiling on all buffers together
// always holds.
#pragma once

#include <array>
#include <memory>
#include <span>

#include "runtime/types.h"

namespace trilith {

/// What one part of a step can use.
struct Need {
    unsigned weight = 1;  ///< Its claim on the memory, beside the other parts'.
    size_t least = 0;
    size_t most = SIZE_MAX;
};

void divide_into(size_t bytes, std::span<const Need> needs, std::span<size_t> shares);

/// Shares by weight, each between its least and its most. They add up to more than `bytes` only if
/// the least amounts do.
template <class... Needs>
std::array<size_t, sizeof...(Needs)> divide(size_t bytes, const Needs&... needs) {
    std::array<size_t, sizeof...(Needs)> shares{};
    divide_into(bytes, std::array<Need, sizeof...(Needs)>{needs...}, shares);
    return shares;
}

/// A copy is the same budget, so nothing can be spent twice. Any thread may use it.
class Budget {
public:
    struct Limits {
        size_t usable_bytes;
        /// What the parts together may have beyond that, where a share is less than its use needs.
        size_t reserve_bytes;
        size_t ceiling_bytes;
    };

    Budget() = default;
    explicit Budget(const Limits& limits);

    /// What is left.
    size_t bytes() const;
    /// What the whole run may use.
    size_t usable_bytes() const;

    /// Takes `share` until the part and all that draws on it are gone. A part that cannot work in
    /// less than `least`, such as one block or one list, has the difference from the reserve.
    Budget split(size_t share, size_t least = 0) const;
    /// Splits off all that is left, or `least` if that is more.
    Budget at_least(size_t least) const { return split(bytes(), least); }
    /// For a need that does not shrink with the budget. It leaves some for the other needs.
    Budget set_aside(size_t need) const { return split(std::min(need, bytes() / 3 * 2), need); }

    /// Like `split`, for memory that is about to be allocated.
    Budget spend(size_t bytes) const;

private:
    struct Whole;
    struct Account;

    std::shared_ptr<Account> account_;
};

}  // namespace trilith
