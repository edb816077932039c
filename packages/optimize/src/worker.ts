import { proveJob } from './job.js';
import { serve } from './thread.js';

export default serve(proveJob);
