#include "io/bytes/input_files.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

#include "graph/packed_column.h"
#include "io/bytes/archive.h"
#include "io/bytes/lake_tables.h"
#include "io/bytes/members.h"
#include "io/parquet/format.h"
#include "runtime/errors.h"
#include "runtime/record.h"
#include "runtime/text.h"
#include "storage/sort/string_sorter.h"

namespace trilith {

static auto members_of(InputFile& file) {
    return std::tie(static_cast<FileFacts&>(file), file.path, file.directory, file.inner_path);
}

namespace {

namespace fs = std::filesystem;

struct stat status_of(const std::string& path) {
    struct stat status {};
    if ((path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) != 0)
        fail_system("open", path == "-" ? "stdin" : path);
    return status;
}

// Visits the files and the hidden folders below a directory: any header first, and the rest in
// the order of their names.
void walk_in_order(const std::string& directory, bool enters_hidden, const WorkPhase& phase,
                   const std::function<void(const std::string& inner_path)>& visit) {
    constexpr size_t kUsefulBytes = 4 * kMiB;
    StringSorter names(phase.on_at_most(1), std::min(phase.bytes() / 2, kUsefulBytes), 1);
    const fs::path root = fs::path(directory) / "";
    std::error_code error;
    std::error_code unknown;
    for (fs::recursive_directory_iterator
             entry(root, fs::directory_options::follow_directory_symlink, error),
         end;
         !error && entry != end; entry.increment(error)) {
        phase.monitor().check_stop();
        const std::string name = entry->path().native().substr(root.native().size());
        if (entry->is_directory(unknown)) {
            if (!is_hidden(name) && !base_name(name).starts_with('_')) continue;
            if (is_hidden(name) && !enters_hidden) entry.disable_recursion_pending();
        }
        names.writer(0).add((is_header_file(name) ? '0' : '1') + name, "");
    }
    if (error) fail_system("list", directory, error.value());
    names.drain({.take = [&](unsigned /*thread*/, std::span<const StringRecord> records) {
        for (const StringRecord& record : records) visit(std::string(record.key().substr(1)));
    }});
}

class FileFinder {
public:
    FileFinder(InputFiles& files, const InputOptions& options, const WorkPhase& phase)
        : files_(files), options_(options), phase_(phase) {}

    // Returns a note, if there is something to say.
    std::optional<std::string> add(const std::string& path) {
        const struct stat status = status_of(path);
        if (path != "-" && S_ISDIR(status.st_mode)) return add_directory(path);
        add_file({{}, path, "", ""}, status);
        return std::nullopt;
    }

private:
    std::optional<std::string> add_directory(const std::string& directory) {
        std::error_code unknown;
        MemberChoice choice(printable(directory), options_.members,
                            fs::canonical(directory, unknown).filename());
        const auto add_inner = [&](const std::string& name) {
            const std::string path = fs::path(directory) / name;
            add_file({{}, path, directory, name}, status_of(path));
        };
        const bool enters_hidden = std::ranges::any_of(options_.members, is_hidden);
        walk_in_order(directory, enters_hidden, phase_, [&](const std::string& name) {
            const std::string path = fs::path(directory) / name;
            // A file that cannot be examined is an error only if it is wanted.
            struct stat status {};
            const bool is_known = stat(path.c_str(), &status) == 0;
            if (S_ISDIR(status.st_mode)) {
                choice.see_folder(name);
            } else if (choice.wants(name, S_ISREG(status.st_mode) && status.st_size == 0)) {
                add_file({{}, path, directory, name}, is_known ? status : status_of(path));
            }
        });
        const std::optional<std::string> only_data = choice.only_data();
        if (!only_data) return choice.conclude();
        add_inner(*only_data);
        return std::nullopt;
    }

    void add_file(InputFile file, const struct stat& status) {
        const bool is_regular = S_ISREG(status.st_mode);
        const bool can_be_opened_again = is_regular && file.path != "-";
        files_.can_be_read_again &= can_be_opened_again;
        knows_size_ &= is_regular;
        file.bytes = is_regular ? static_cast<uint64_t>(status.st_size) : 0;
        file.bytes_before = files_.bytes;
        files_.bytes = knows_size_ ? files_.bytes + file.bytes : 0;
        if (is_regular) {
            add_to_hashes(file.path, status);
        } else {
            files_.identity = checksum(file.inner_path, files_.identity + 1);
        }
        if (can_be_opened_again) {
            look_inside(file);
        } else if (file.path != "-" && access(file.path.c_str(), R_OK) != 0) {
            fail_system("open", file.path);
        }
        files_.may_need_decoding |= !file.is_bare;
        files_.entries.push_back(file);
    }

    void look_inside(InputFile& file) {
        std::string head(kArchiveHeadBytes, '\0');
        head.resize(File::open(file.path, O_RDONLY).read_some(head.data(), head.size()));
        file.codec = find_codec(head, may_be_raw(options_));
        file.is_bare = file.codec == nullptr && !archive_kind_of(head);
        if (head.starts_with(parquet::kMagic) || options_.format == "parquet") {
            files_.may_need_decoding = true;
            std::string folder(folder_of(file.path));
            if (folder != checked_folder_) refuse_lake_around(folder);
            checked_folder_ = std::move(folder);
        }
        // A WebGraph is read with the help of a second file.
        if (!plain_name(file.path).ends_with(".graph")) return;
        const std::string properties =
            file.path.substr(0, lowercase(file.path).rfind(".graph")) + ".properties";
        if (access(properties.c_str(), F_OK) != 0) return;
        files_.may_need_decoding = true;
        add_to_hashes(properties, status_of(properties));
    }

    void add_to_hashes(const std::string& path, const struct stat& status) {
        const std::string content = fmt::format(" {} {}.{} ", status.st_size, status.st_mtim.tv_sec,
                                                status.st_mtim.tv_nsec);
        files_.likeness = checksum(path + content, files_.likeness);
        // Unlike the time of modification, that of the status cannot be set back.
        const std::string place = path == "-"
                                      ? std::to_string(lseek(STDIN_FILENO, 0, SEEK_CUR))
                                      : (working_directory_ / path).lexically_normal().native();
        files_.identity = checksum(fmt::format("{}{}{} {}.{}", place, content, status.st_ino,
                                               status.st_ctim.tv_sec, status.st_ctim.tv_nsec),
                                   files_.identity);
    }

    InputFiles& files_;
    const InputOptions& options_;
    const WorkPhase& phase_;
    std::error_code no_working_directory_;
    fs::path working_directory_ = fs::current_path(no_working_directory_);
    std::optional<std::string> checked_folder_;
    bool knows_size_ = true;
};

}  // namespace

uint64_t FileList::Bytes::append(std::string_view bytes) {
    constexpr size_t kMostHeld = 32 * kKiB;
    rest += bytes;
    if (rest.size() > kMostHeld) {
        if (!stored) stored = std::make_unique<Spool>(*pages);
        stored->append(rest.data(), rest.size());
        rest.clear();
    }
    return (stored ? stored->size() : 0) + rest.size();
}

// The bytes must have been appended in one piece.
void FileList::Bytes::read(uint64_t offset, void* to, size_t bytes) const {
    const uint64_t stored_bytes = stored ? stored->size() : 0;
    if (offset < stored_bytes) return stored->read(offset, to, bytes);
    rest.copy(static_cast<char*>(to), bytes, offset - stored_bytes);
}

void FileList::push_back(const InputFile& file) {
    ends_.append(bytes_of(records_.append(record_of(file))));
    ++size_;
}

InputFile FileList::operator[](size_t number) const {
    uint64_t start = 0;
    uint64_t end = 0;
    if (number > 0) ends_.read((number - 1) * sizeof start, &start, sizeof start);
    ends_.read(number * sizeof end, &end, sizeof end);
    std::string record(end - start, '\0');
    records_.read(start, record.data(), record.size());
    return from_record<InputFile>(record);
}

InputFiles::InputFiles(const std::vector<std::string>& given, const InputOptions& options,
                       const WorkPhase& phase, bool tells_notes)
    : entries(phase.pages()) {
    if (std::ranges::count(given, "-") > 1)
        throw UsageError("standard input can be read only once");
    FileFinder finder(*this, options, phase);
    for (const std::string& path : given) {
        if (const auto note = finder.add(path); note && tells_notes) phase.monitor().note(*note);
    }
}

}  // namespace trilith
