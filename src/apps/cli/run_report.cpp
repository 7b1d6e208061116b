#include "apps/cli/run_report.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include <fmt/chrono.h>

#include "apps/cli/failure.h"
#include "io/bytes/decompress.h"
#include "io/write/part_directory.h"
#include "runtime/text.h"
#include "trilith/error.h"
#include "trilith/settings.h"

namespace trilith::cli {
namespace {

bool is_in_the_way(const std::string& report, const std::string& output) {
    const std::filesystem::path place = replaced_by(report);
    std::error_code error;
    const std::string inner = place.lexically_relative(std::filesystem::canonical(output, error));
    return outputs_collide(report, output) || is_kept_for_parts(inner) ||
           inner.starts_with(".trilith-");
}

bool holds_other_than_report(const std::string& path) {
    if (replaced_by(path).empty() || access(path.c_str(), F_OK) != 0) return false;
    Monitor unwatched{Settings{}};
    CodecMemory memory(CodecMemory::kLeastBytes, unwatched);
    Stream stream = stream_of(open_input(path), unwatched);
    if (const InputCodec* codec = find_codec(stream.peek(kCodecHeadBytes), false))
        stream = decompressed(std::move(stream), *codec, memory);
    const std::string_view head = stream.peek(64 * kKiB);
    return !head.starts_with("{\n  \"status\": ") || !contains(head, "\n  \"arguments\": [");
}

}  // namespace

RunReport::RunReport(const Arguments& arguments, int argc, const char* const* argv)
    : arguments_(arguments),
      words_(argv + std::min(argc, 1), argv + argc),
      started_(time(nullptr)) {}

void RunReport::open() {
    const std::vector<std::string> paths = arguments_.values("report");
    // To these two commands it is a setting of the run that they describe.
    if (paths.size() != 1 || is_among(arguments_.command, "config estimate")) return;
    guard_of(arguments_).check(paths);
    const Setting* outputs = arguments_.find("output");
    for (const std::string& output : outputs != nullptr ? outputs->values : Setting{{"-"}}.values) {
        if (is_in_the_way(paths[0], output))
            throw UsageError("--report and the output must go to different files");
    }
    output_.emplace(paths[0]);
    // It shows ids, so a new one is as private as the result.
    if (outputs == nullptr || access(paths[0].c_str(), F_OK) == 0 || paths[0] == "-") return;
    for (const std::string& result :
         {outputs->values[0], outputs->values[0] + '/' + kManifestName}) {
        if (access(replaced_by(result).c_str(), W_OK) == 0) output_->take_access_of(result);
    }
}

void RunReport::write(int status, const Json& error, Json figures) {
    if (!output_) return;
    Json json = {{"status", status},
                 {"error", error},
                 {"version", version()},
                 {"arguments", nullptr},
                 {"started", fmt::format("{:%FT%TZ}", fmt::gmtime(started_))}};
    // An object copies its values when it grows, so the long lists come once all keys are there.
    for (const auto& figure : figures.items()) json[figure.key()] = nullptr;
    for (const auto& figure : figures.items()) json[figure.key()] = std::move(figure.value());
    json["arguments"] = std::vector(words_.begin(), words_.end());
    is_written_ = true;
    output_->write_text(text_of(json));
    output_->sync();
}

void RunReport::commit() {
    if (output_) output_->commit();
}

void RunReport::write_success(Json figures) { write(0, nullptr, std::move(figures)); }

void RunReport::write_failure() noexcept {
    const Failure failure = current_failure();
    try {
        // Arguments that were refused may have meant that file as an input or a result.
        if (!output_ && std::string_view(failure.kind) == "usage" &&
            std::ranges::any_of(arguments_.values("report"), holds_other_than_report))
            return;
        // What went down a pipe cannot be followed by a second report.
        if (output_ && is_written_ && replaced_by(output_->path()).empty()) return;
        if (!output_ || is_written_) open();
        write(failure.status, {{"kind", failure.kind}, {"message", failure.message()}},
              Json::object());
        commit();
    } catch (const std::exception&) {
        // The run's own failure is the one to tell of.
    }
}

}  // namespace trilith::cli
