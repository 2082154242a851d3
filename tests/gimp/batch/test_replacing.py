"""What a file that is replaced hands on to the new one."""

import errno
import os
import struct

from command import Scratch

ACCESS = "system.posix_acl_access"
# user::rw- user:1000:rw- group::--- mask::rw- other::---
LIST = struct.pack("<I" + "HHi" * 5, 2, 1, 6, -1, 2, 6, 1000, 4, 0, -1, 16, 6, -1, 32, 0, -1)


class Replacing(Scratch):
    def attributes(self, name):
        path = self.path(name)
        return path.stat().st_mode, {key: os.getxattr(path, key) for key in os.listxattr(path)}

    def test_access_lists_and_attributes(self):
        for name in "listed", "plain":
            self.save(f"in/{name}.png").chmod(0o640)
        try:
            os.setxattr(self.path("in/listed.png"), ACCESS, LIST)
            os.setxattr(self.path("in/listed.png"), "user.xdg.tags", b"family\0\xff")
            os.setxattr(self.path("in"), "system.posix_acl_default", LIST)
        except OSError as error:
            if error.errno != errno.ENOTSUP:
                raise
            self.skipTest("this file system has no access lists")
        before = [self.attributes(f"in/{name}") for name in self.names("in")]
        self.assertEqual(self.succeed("mls", "--in-place", "in").stderr, "")
        self.assertEqual([self.attributes(f"in/{name}") for name in self.names("in")], before)

    def test_a_hard_link_that_is_split_is_named(self):
        old = self.save("a.png").read_bytes()
        os.link(self.path("a.png"), self.path("b.png"))
        self.assertIn("hard link", self.succeed("mls", "--in-place", "a.png").stderr)
        self.assertEqual([self.path(name).read_bytes() == old for name in self.names()],
                         [False, True])
