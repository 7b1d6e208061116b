// Grows a real graph into a large one whose answers are known. Rows keep the order of a published
// file, ascending by their first id, and ids keep their locality.
//
//   g++ -O2 -std=c++17 grow.cpp -o grow
//   grow copies N FORM <EDGES        N copies side by side: every count is N times the graph's
//   grow product SMALL FORM <EDGES   the Kronecker product with SMALL, both taken as undirected:
//                                    2 E E' edges and 6 T T' triangles
//
// EDGES and SMALL are text with two whole numbers on a row; other rows are skipped. FORM is `text`,
// `bin32`, or `wide`: text whose ids are spread over 63 bits in the same order, as a database's
// are.
#include <algorithm>
#include <charconv>
#include <cinttypes>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

namespace {

using Edges = std::vector<std::pair<uint32_t, uint32_t>>;

[[noreturn]] void fail(const char* message) {
    std::fprintf(stderr, "grow: %s\n", message);
    std::exit(1);
}

Edges read_edges(std::FILE* file) {
    if (file == nullptr) fail("cannot open the small graph");
    Edges edges;
    char line[4096];
    for (uint32_t u = 0, v = 0; std::fgets(line, sizeof line, file) != nullptr;) {
        if (std::sscanf(line, "%" SCNu32 " %" SCNu32, &u, &v) == 2) edges.emplace_back(u, v);
    }
    std::sort(edges.begin(), edges.end());
    return edges;
}

uint64_t id_range(const Edges& edges) {
    uint64_t range = 0;
    for (const auto& [u, v] : edges)
        range = std::max<uint64_t>(range, std::max(u, v) + uint64_t{1});
    return range;
}

std::vector<std::vector<uint32_t>> neighbours(const Edges& edges) {
    std::vector<std::vector<uint32_t>> lists(id_range(edges));
    for (const auto& [u, v] : edges) {
        if (u == v) continue;
        lists[u].push_back(v);
        lists[v].push_back(u);
    }
    for (auto& list : lists) {
        std::sort(list.begin(), list.end());
        list.erase(std::unique(list.begin(), list.end()), list.end());
    }
    return lists;
}

class Writer {
public:
    Writer(const std::string& form, uint64_t ids)
        : binary_(form == "bin32"), wide_(form == "wide") {
        if (!binary_ && !wide_ && form != "text") fail("FORM is text, bin32 or wide");
        if (ids > UINT32_MAX) fail("the ids would not fit 32 bits");
    }
    ~Writer() { flush(); }
    void edge(uint64_t u, uint64_t v) {
        put(u, '\t');
        put(v, '\n');
        if (used_ > buffer_.size() - 64) flush();
    }

private:
    void put(uint64_t id, char after) {
        char* at = buffer_.data() + used_;
        if (binary_) {
            const auto narrow = static_cast<uint32_t>(id);
            std::memcpy(at, &narrow, sizeof narrow);
            used_ += sizeof narrow;
            return;
        }
        if (wide_) id = (uint64_t{1} << 60) + (id << 30) + (id * 0x9e3779b97f4a7c15ULL >> 34);
        at = std::to_chars(at, at + 20, id).ptr;
        *at++ = after;
        used_ = static_cast<size_t>(at - buffer_.data());
    }
    void flush() {
        if (std::fwrite(buffer_.data(), 1, used_, stdout) != used_) fail("cannot write");
        used_ = 0;
    }

    bool binary_;
    bool wide_;
    std::vector<char> buffer_ = std::vector<char>(1 << 20);
    size_t used_ = 0;
};

void write_copies(const Edges& edges, uint64_t copies, const std::string& form) {
    const uint64_t range = id_range(edges);
    Writer writer(form, copies * range);
    for (uint64_t first = 0; first < copies * range; first += range) {
        for (const auto& [u, v] : edges) writer.edge(first + u, first + v);
    }
}

void write_product(const Edges& edges, const Edges& small_edges, const std::string& form) {
    const auto large = neighbours(edges);
    const auto small = neighbours(small_edges);
    Writer writer(form, large.size() * small.size());
    for (uint64_t a = 0; a < large.size(); ++a) {
        for (uint64_t b = 0; b < small.size(); ++b) {
            for (const uint64_t next_a : large[a]) {
                if (next_a < a) continue;
                for (const uint64_t next_b : small[b])
                    writer.edge(a * small.size() + b, next_a * small.size() + next_b);
            }
        }
    }
}

}  // namespace

int main(int count, char** arguments) {
    const std::string how = count == 4 ? arguments[1] : "";
    if (how == "copies") {
        write_copies(read_edges(stdin), std::strtoull(arguments[2], nullptr, 10), arguments[3]);
    } else if (how == "product") {
        write_product(read_edges(stdin), read_edges(std::fopen(arguments[2], "r")), arguments[3]);
    } else {
        fail("usage: grow copies N FORM <EDGES, or grow product SMALL FORM <EDGES");
    }
}
