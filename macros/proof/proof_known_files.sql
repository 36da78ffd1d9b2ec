-- Each file that a feed has fetched, with the content that it last delivered and how it last looked.
from (select file, arg_max(sha256, delivery_id) as sha256 from _proof_files where feed = {{literal feed}} group by file)
full join (select file, signature from ops.listed_files where feed = {{literal feed}}) using (file)
