import {
  type Journey,
  type JourneyFeatures,
  journeyFeaturesOf,
} from '../customers/journeys/journey.js';
import { type CustomerRecord, segmentsOf } from './records.js';

/** An open journey, as the members of a journey segment are listed. */
export interface JourneyRecord {
  customerId: string;
  itemId: string;
  features: JourneyFeatures;
  segments: CustomerRecord['segments'];
}

export function journeyRecordOf(journey: Journey): JourneyRecord {
  return {
    customerId: journey.customerId,
    itemId: journey.itemId,
    features: journeyFeaturesOf(journey),
    segments: segmentsOf(journey.labels),
  };
}
