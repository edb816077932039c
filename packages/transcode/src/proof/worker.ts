import { serve } from '@ingot/optimize';
import { proveFunction } from '@ingot/prove/native';

export default serve(proveFunction);
