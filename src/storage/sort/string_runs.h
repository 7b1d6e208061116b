// Runs of string records, as a Kind of the merge.
#pragma once

#include <algorithm>
#include <vector>

#include "storage/sort/loser_tree.h"
#include "storage/sort/string_record.h"

namespace trilith {

struct StringRuns {
    using Record = StringRecord;
    static constexpr size_t kHeadBytes = StringRecord::kHeaderBytes;
    static constexpr size_t kLongest = StringRecord::kMaxBytes;
    /// A slice leaves room for an index of its records, and for what a sink makes of them.
    static constexpr size_t kSliceDivisor = 2;

    static std::string_view key_at(const char* bytes) { return StringRecord{bytes}.key(); }
    static size_t length_at(const char* bytes) {
        return kHeadBytes + load<uint16_t>(bytes) + load<uint16_t>(bytes + sizeof(uint16_t));
    }
    /// It is the first record if that is longer.
    static const char* last_within(const char* bytes, size_t length) {
        size_t last = 0;
        for (size_t at = length_at(bytes); at + kHeadBytes <= length;) {
            const size_t end = at + length_at(bytes + at);
            if (end <= length) last = at;
            at = end;
        }
        return bytes + last;
    }
    static size_t length_up_to(std::string_view bytes, std::string_view bound) {
        size_t at = 0;
        while (at < bytes.size() && key_at(&bytes[at]) <= bound) at += length_at(&bytes[at]);
        return at;
    }
    template <class Put>
    static void bytes_of(std::span<const StringRecord> records, const Put& put) {
        for (const StringRecord record : records) put(record.whole());
    }

    class Orderer {
    public:
        Orderer(const Budget& /*budget*/, size_t /*capacity*/) {}

        std::span<const StringRecord> order(std::span<const std::string_view> pieces,
                                            char* /*room*/, EqualKeys /*always kept*/) {
            // What all keys begin with would only make their prefixes equal.
            const std::string_view first = key_at(pieces[0].data());
            size_t depth = first.size();
            size_t count = 0;
            const auto meet = [&](const char* record) {
                const std::string_view start = first.substr(0, depth);
                depth = narrow<size_t>(std::ranges::mismatch(start, key_at(record)).in1 -
                                       start.begin());
            };
            for (const std::string_view piece : pieces) {
                const char* last = nullptr;
                for (const char* at = piece.begin(); at != piece.end();
                     at += length_at(at), ++count)
                    last = at;
                meet(piece.data());
                meet(last != nullptr ? last : piece.data());
            }
            cursors_.clear();
            for (const std::string_view piece : pieces)
                cursors_.emplace_back(piece.begin(), piece.end(), depth);
            records_.resize(count);
            LoserTree<Cursor>(cursors_).fill(records_);
            return records_;
        }

    private:
        class Cursor {
        public:
            using value_type = StringRecord;

            Cursor() = default;
            Cursor(const char* begin, const char* end, size_t depth)
                : prefix_(prefix_of(key_at(begin), depth)),
                  record_{begin},
                  end_(end),
                  depth_(depth) {}

            StringRecord current() const { return record_; }
            void advance() {
                if (end_ == nullptr) return;
                const char* next = record_.whole().end();
                *this = next == end_ ? Cursor() : Cursor(next, end_, depth_);
            }
            bool operator<(const Cursor& other) const {
                if (prefix_ != other.prefix_) return prefix_ < other.prefix_;
                if (end_ == nullptr || other.end_ == nullptr) return end_ != nullptr;
                return record_.key() < other.record_.key();
            }

        private:
            uint128_t prefix_ = ~uint128_t{0};
            StringRecord record_{nullptr};
            const char* end_ = nullptr;
            size_t depth_ = 0;
        };

        std::vector<Cursor> cursors_;
        std::vector<StringRecord> records_;
    };
};

}  // namespace trilith
