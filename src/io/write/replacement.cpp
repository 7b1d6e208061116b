#include "io/write/replacement.h"

#include <fcntl.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <map>

#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {
namespace {

constexpr const char* kAclAttribute = "system.posix_acl_access";
constexpr uint32_t kNoId = UINT32_MAX;
constexpr unsigned kAllRights = ACL_READ | ACL_WRITE | ACL_EXECUTE;

// The rights that are in effect, by tag and id, which is the order that the system wants.
using Acl = std::map<std::pair<int, uint32_t>, unsigned>;

// `read(to, room)` is one of the calls for extended attributes. Empty if it fails.
template <class Read>
std::string read_attribute(const Read& read) {
    constexpr size_t kLongestAttribute = 64 * kKiB;
    std::string bytes(kLongestAttribute, '\0');
    bytes.resize(static_cast<size_t>(std::max<ssize_t>(read(bytes.data(), bytes.size()), 0)));
    return bytes;
}

std::string attribute_of(const std::string& path, const char* name) {
    return read_attribute(
        [&](char* to, size_t room) { return getxattr(path.c_str(), name, to, room); });
}

bool is_masked(int tag) { return tag == ACL_USER || tag == ACL_GROUP_OBJ || tag == ACL_GROUP; }

Acl acl_of(const std::string& path, mode_t mode) {
    Acl acl = {{{ACL_USER_OBJ, kNoId}, mode >> 6 & kAllRights},
               {{ACL_GROUP_OBJ, kNoId}, mode >> 3 & kAllRights},
               {{ACL_OTHER, kNoId}, mode & kAllRights}};
    const std::string bytes = attribute_of(path, kAclAttribute);
    for (size_t at = sizeof(posix_acl_xattr_header);
         at + sizeof(posix_acl_xattr_entry) <= bytes.size(); at += sizeof(posix_acl_xattr_entry)) {
        const auto entry = load<posix_acl_xattr_entry>(&bytes[at]);
        // With an ACL, the group's bits of the mode are the mask.
        if (is_masked(entry.e_tag)) acl[{entry.e_tag, entry.e_id}] = entry.e_perm & mode >> 3;
    }
    return acl;
}

bool set_acl(const File& file, Acl acl) {
    if (acl.size() > 3) {
        unsigned mask = 0;
        for (const auto& [key, rights] : acl) mask |= is_masked(key.first) ? rights : 0;
        acl[{ACL_MASK, kNoId}] = mask;
    }
    std::string bytes(bytes_of(posix_acl_xattr_header{POSIX_ACL_XATTR_VERSION}));
    for (const auto& [key, rights] : acl) {
        bytes += bytes_of(posix_acl_xattr_entry{narrow<uint16_t>(key.first),
                                                narrow<uint16_t>(rights & kAllRights), key.second});
    }
    return fsetxattr(file.descriptor(), kAclAttribute, bytes.data(), bytes.size(), 0) == 0;
}

// A mode alone puts everyone whom the ACL names among the group or the others, so those two get
// only what all of them had.
void set_mode(const File& file, const Acl& acl) {
    unsigned common = kAllRights;
    for (const auto& [key, rights] : acl)
        common &= key.first == ACL_USER || key.first == ACL_GROUP ? rights : kAllRights;
    const unsigned mode = acl.at({ACL_USER_OBJ, kNoId}) << 6 |
                          (acl.at({ACL_GROUP_OBJ, kNoId}) & common) << 3 |
                          (acl.at({ACL_OTHER, kNoId}) & common);
    // A file system that has no modes refuses this, and then there are none to keep.
    fchmod(file.descriptor(), mode);
}

unsigned own_rights(const std::string& path) {
    unsigned rights = 0;
    for (const int right : {R_OK, W_OK, X_OK}) {
        if (faccessat(AT_FDCWD, path.c_str(), right, AT_EACCESS) == 0)
            rights |= static_cast<unsigned>(right);
    }
    return rights;
}

void copy_other_attributes(const std::string& path, const File& file) {
    const std::string names =
        read_attribute([&](char* to, size_t room) { return listxattr(path.c_str(), to, room); });
    for (const std::string_view name : split(names, std::string_view("\0", 1))) {
        if (!name.starts_with("user.") && name != "security.selinux" && name != "system.nfs4_acl")
            continue;
        const std::string key(name);
        const std::string value = attribute_of(path, key.c_str());
        fsetxattr(file.descriptor(), key.c_str(), value.data(), value.size(), 0);
    }
}

bool has_attribute(const std::string& path, uint64_t attributes) {
    struct statx status {};
    return statx(AT_FDCWD, path.c_str(), 0, 0, &status) == 0 &&
           (status.stx_attributes & attributes) != 0;
}

}  // namespace

void check_replaceable(const std::string& path, const std::string& directory) {
    if (faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0) fail_system("replace", path);
    if (has_attribute(path, STATX_ATTR_MOUNT_ROOT)) fail_system("replace", path, EBUSY);
    if (has_attribute(path, STATX_ATTR_APPEND) || has_attribute(directory, STATX_ATTR_APPEND))
        fail_system("replace", path, EPERM);
    struct stat folder {};
    if (stat(directory.c_str(), &folder) != 0 || (folder.st_mode & S_ISVTX) == 0 ||
        folder.st_uid == geteuid())
        return;
    // O_NOATIME is refused to just those whom a sticky directory refuses.
    const File file(open(path.c_str(), O_WRONLY | O_NOATIME | O_CLOEXEC), path);
    if (file.descriptor() >= 0 || errno != EPERM) return;
    throw ResourceError(fmt::format(
        "cannot replace {}: it is another user's file in a sticky directory; choose another name",
        printable(path)));
}

void copy_access(const std::string& path, const File& file) {
    struct stat old {};
    if (stat(path.c_str(), &old) != 0) fail_system("examine", path);
    Acl acl = acl_of(path, old.st_mode);
    copy_other_attributes(path, file);
    // Only the privileged may give a file away, but a member of a group may give it to that.
    [[maybe_unused]] const bool has_group =
        fchown(file.descriptor(), old.st_uid, old.st_gid) == 0 ||
        fchown(file.descriptor(), static_cast<uid_t>(-1), old.st_gid) == 0;
    const struct stat now = file.status();
    if (now.st_uid != old.st_uid)
        acl[{ACL_USER, old.st_uid}] = std::exchange(acl[{ACL_USER_OBJ, kNoId}], own_rights(path));
    if (now.st_gid != old.st_gid) {
        // A member of the new group may be in any other, or in none.
        unsigned common = acl[{ACL_OTHER, kNoId}];
        for (const auto& [key, rights] : acl)
            common &= key.first == ACL_GROUP || key.first == ACL_GROUP_OBJ ? rights : kAllRights;
        acl[{ACL_GROUP, old.st_gid}] |= std::exchange(acl[{ACL_GROUP_OBJ, kNoId}], common);
    }
    // Setting it also drops an ACL that the new file has inherited from its directory.
    if (!set_acl(file, acl)) set_mode(file, acl);
}

}  // namespace trilith
