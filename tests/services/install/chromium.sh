# The browser looks for the files of chromium-common in its own folder, and needs them at its own version. So both are
# unpacked even if the machine has either, in any version.
from_debian --reinstall --upgrade chromium-headless-shell chromium-common
