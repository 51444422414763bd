/* Tells `specfork verify` of the files, such as disk images, that carry state from run to run. */
#ifndef SF_IMAGES_H
#define SF_IMAGES_H

void sf_images_report(void);

#endif
