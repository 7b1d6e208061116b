#include "apps/python/row_stream.h"

#include <cerrno>
#include <utility>

#include "apps/python/keywords.h"
namespace trilith::python {
namespace {

// What a struct points to. A child may be moved away, and so has a holder of its own.
template <class Struct>
struct Holder {
    explicit Holder(size_t count) : children(count) {
        for (Struct& child : children) pointers.push_back(&child);
    }

    std::vector<Owned<Struct>> children;
    std::vector<Struct*> pointers;
    std::string name;
    std::string format;
    std::shared_ptr<const Columns> columns;
    std::array<const void*, 3> buffers{};
};

template <class Struct>
Holder<Struct>& hold(Struct& to, size_t children) {
    auto* holder = new Holder<Struct>(children);
    to = {};
    to.n_children = static_cast<int64_t>(children);
    to.children = holder->pointers.data();
    to.private_data = holder;
    to.release = [](Struct* self) {
        delete static_cast<Holder<Struct>*>(self->private_data);
        self->release = nullptr;
    };
    return *holder;
}

void export_schema(const RowStream& rows, ArrowSchema& to) {
    auto& holder = hold(to, rows.fields().size());
    to.format = "+s";
    to.name = "";
    for (size_t i = 0; i < holder.children.size(); ++i) {
        ArrowSchema& child = holder.children[i];
        auto& own = hold(child, 0);
        child.name = (own.name = rows.fields()[i].name).c_str();
        child.format = (own.format = arrow_format_of(rows.fields()[i])).c_str();
        child.flags = ArrowSchema::kNullable;
    }
}

void export_array(const RowStream& rows, const std::shared_ptr<const Columns>& columns,
                  ArrowArray& to) {
    auto& holder = hold(to, columns->columns.size());
    to.length = static_cast<int64_t>(columns->rows);
    to.n_buffers = 1;
    to.buffers = holder.buffers.data();
    for (size_t i = 0; i < holder.children.size(); ++i) {
        const Columns::Column& column = columns->columns[i];
        ArrowArray& child = holder.children[i];
        auto& own = hold(child, 0);
        own.columns = columns;
        own.buffers = {column.present.empty() ? nullptr : column.present.data(),
                       column.words.data(), column.text.data()};
        if (is_narrow_in_arrow(rows.fields()[i])) own.buffers[1] = column.text.data();
        child.length = to.length;
        child.null_count = column.present.empty() ? 0 : -1;
        child.n_buffers = rows.fields()[i].type == Field::Type::kText ? 3 : 2;
        child.buffers = own.buffers.data();
    }
}

struct Exported {
    std::unique_ptr<RowStream> rows;
    Session::Watch watch;
    std::string error;

    static Exported& of(ArrowArrayStream* stream) {
        return *static_cast<Exported*>(stream->private_data);
    }

    template <class Action>
    int attempt(const Action& action) noexcept {
        try {
            action();
            return 0;
        } catch (const std::exception& failure) {
            error = message_of(failure);
            return EIO;
        }
    }
};

}  // namespace

RowStream::RowStream(std::shared_ptr<Session> session, Question question)
    : session_(std::move(session)),
      question_(std::move(question)),
      fields_(session_->graph().fields(question_)) {
    question_.in_parallel = true;
}

std::string arrow_format_of(const Field& field) {
    using enum Field::Type;
    constexpr std::array kTimestamps = {"tss:UTC", "tsm:UTC", "tsu:UTC", "tsn:UTC"};
    if (field.type == kText) return "U";
    if (field.type == kDate) return kTimestamps.at(field.decimals / 3);
    if (field.type == kDay) return "tdD";
    if (field.type == kBoolean) return "b";
    if (field.type == kDecimal) return "d:38," + std::to_string(field.decimals);
    if (field.type == kReal || field.decimals > 0) return "g";
    // NumPy makes floats of arithmetic between signed and unsigned integers.
    return field.needs_top_bit ? "L" : "l";
}

std::shared_ptr<const Columns> RowStream::next(const Session::Watch& watch) {
    if (has_ended_) return nullptr;
    if (!ticket_) ticket_ = session_->begin(question_);
    auto columns = session_->next(*ticket_, watch);
    has_ended_ = columns == nullptr;
    return columns;
}

void RowStream::close() {
    if (ticket_ && !std::exchange(has_ended_, true)) session_->end(*ticket_);
}

void export_stream(std::unique_ptr<RowStream> rows, Session::Watch watch, ArrowArrayStream& to) {
    to.private_data = new Exported{std::move(rows), std::move(watch), ""};
    to.get_schema = [](ArrowArrayStream* self, ArrowSchema* schema) {
        return Exported::of(self).attempt(
            [&] { export_schema(*Exported::of(self).rows, *schema); });
    };
    to.get_next = [](ArrowArrayStream* self, ArrowArray* array) {
        Exported& exported = Exported::of(self);
        return exported.attempt([&] {
            *array = {};
            if (const auto columns = exported.rows->next(exported.watch))
                export_array(*exported.rows, columns, *array);
        });
    };
    to.get_last_error = [](ArrowArrayStream* self) { return Exported::of(self).error.c_str(); };
    to.release = [](ArrowArrayStream* self) {
        delete &Exported::of(self);
        self->release = nullptr;
    };
}

}  // namespace trilith::python
